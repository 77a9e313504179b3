const { TdccError } = require('../..');
const { relativeError } = require('./numbers');

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  return 'nothing';
}

expect.extend({
  /** Within a relative error, in norm. */
  toBeNear(actual, expected, tolerance) {
    const error = relativeError(actual, expected);
    const show = (value) => this.utils.stringify(value, 2, 6);
    return {
      pass: error <= tolerance,
      message: () =>
        `Relative error ${error}, tolerance ${tolerance}\nExpected ${show(expected)}\nReceived ${show(actual)}`,
    };
  },

  /** Of a function, or of the error that a promise was rejected with. */
  toRefuse(received, code, ...patterns) {
    const error = typeof received === 'function' ? thrownBy(received) : received;
    const says = (pattern) =>
      typeof pattern === 'string' ? error.message.includes(pattern) : pattern.test(error.message);
    return {
      pass: error instanceof TdccError && error.code === code && patterns.every(says),
      message: () =>
        `Expected a TdccError ${code} with ${patterns.join(', ')}\nReceived ${error.code} ${error.stack ?? error}`,
    };
  },
});
