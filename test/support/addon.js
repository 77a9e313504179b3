const { native } = require('../../dist/linalg/native');

const addon = native();
const { instructionSet, instructionSets } = addon.describe();

/** `describe`, once for each instruction set that this processor has. */
function describeEachInstructionSet(body) {
  describe.each(instructionSets)('on %s', (name) => {
    beforeAll(() => addon.useInstructionSet(name));
    afterAll(() => addon.useInstructionSet(instructionSet));
    body();
  });
}

function withSample(values, shape, path, work) {
  const sample = addon.createTensorSample(values, shape, path);
  try {
    return work(sample);
  } finally {
    addon.releaseTensorSample(sample);
  }
}

function onThreads(threads, work, abortFlag = null) {
  addon.beginJob(threads, threads, abortFlag);
  try {
    return work();
  } finally {
    addon.endJob();
  }
}

module.exports = { addon, describeEachInstructionSet, onThreads, withSample };
