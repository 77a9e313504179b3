import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import * as imported from 'tensor-dcc';

const required = createRequire(import.meta.url)('tensor-dcc');
for (const name of Object.keys(required)) assert.equal(imported[name], required[name], name);

const { series } = imported.simulate({ shape: [3, 2], length: 300 });
assert.equal((await imported.fit(series)).misfit, required.fitSync(series).misfit);
