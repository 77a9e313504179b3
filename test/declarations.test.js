const { inFreshProcess } = require('./support/processes');

// The build strips whatever is marked @internal, and does not notice when a public file still names it.
test('the published declarations compile for a user who checks libraries too', () => {
  const { checked, errors } = inFreshProcess(() => {
    const ts = require('typescript');
    const program = ts.createProgram(['dist/index.d.ts'], {
      strict: true,
      module: ts.ModuleKind.Node16,
      lib: ['lib.es2022.d.ts'],
      types: ['node'],
    });
    const own = program.getSourceFiles().filter(({ fileName }) => !fileName.includes('node_modules'));
    return {
      checked: own.length,
      errors: own
        .flatMap((file) => program.getSemanticDiagnostics(file))
        .map(
          ({ file, messageText }) => `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
        ),
    };
  });
  expect(errors).toEqual([]);
  expect(checked).toBeGreaterThan(20);
});
