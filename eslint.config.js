const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const globals = require('globals');
const typescript = require('typescript-eslint');

// A folder of lib/ may import only from those before it.
const LAYERS = [
  'parallel',
  'series',
  'optimize',
  'covariance',
  'model',
  'portfolio',
  'backtest',
  'study',
  'io',
  'report',
  'cli',
];

module.exports = defineConfig(
  { ignores: ['build/', 'dist/', 'coverage/'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
  { files: ['**/*.mjs'], languageOptions: { globals: globals.node } },
  { files: ['test/**/*.js'], languageOptions: { globals: { ...globals.jest } } },
  {
    files: ['lib/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-console': 'error',
      // `require` loads a dependency only when it is needed. `import()` would fail in users' jest tests.
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        { allowNumber: true, allowNullish: true },
      ],
    },
  },
  LAYERS.slice(0, -1).map((layer, i) => ({
    files: [`lib/${layer}/**/*.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns: LAYERS.slice(i + 1).map((later) => `**/${later}/*`) }],
    },
  })),
);
