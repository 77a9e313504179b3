export { TdccError } from './errors';
export { tensorSeries } from './series/tensor-series';
export { fit } from './model/fit';
export { fitSync } from './model/fit-sync';
export { createModel } from './model/create-model';
export { loadModel } from './model/model';
export { simulate } from './model/simulate';
