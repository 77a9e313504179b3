// An ESLint rule: a file of lib/ may import from its own entry in this list, and from those before it.
const { dirname, join, relative, resolve } = require('node:path');

// A file belongs to the longest entry that its path starts with.
const ORDER = [
  'base',
  'linalg',
  'statistics',
  'parallel',
  'series',
  'optimize',
  'covariance',
  'model/common',
  'model/mean',
  'model/volatility',
  'model/correlation',
  'model/families',
  'model/methods',
  'model/saved',
  'model',
  'portfolio',
  'risk',
  'fund',
  'backtest',
  'rebalance',
  'study',
  'io/currency-options',
  'io/read-options',
  'io/bytes',
  'io/cells',
  'io/table',
  'io/panel',
  'io',
  'report',
  'cli',
  'index',
];

function entryOf(path) {
  const name = relative(join(__dirname, '..', 'lib'), path).replace(/\.[jt]s$/, '') || 'index';
  return ORDER.filter((entry) => `${name}/`.startsWith(`${entry}/`)).sort((a, b) => b.length - a.length)[0];
}

module.exports = {
  meta: {
    type: 'problem',
    messages: {
      order: '{{own}} may not import {{other}}, which comes later in scripts/import-order.js.',
      unlisted: 'Put this file in one of the folders of scripts/import-order.js, or add its folder there.',
    },
  },

  create(context) {
    const own = entryOf(context.filename);
    if (own === undefined) return { Program: (node) => context.report({ node, messageId: 'unlisted' }) };
    const check = (node) => {
      if (!String(node.value).startsWith('.')) return;
      const other = entryOf(resolve(dirname(context.filename), node.value));
      if (ORDER.indexOf(other) > ORDER.indexOf(own))
        context.report({ node, messageId: 'order', data: { own, other } });
    };
    return {
      ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration) > Literal':
        check,
      'CallExpression[callee.name="require"] > Literal': check,
      'TSImportType > Literal': check,
    };
  },
};
