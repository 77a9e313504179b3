import { serve } from '../../parallel/serve';
import { runFit } from './fit-sync';

export = serve(runFit);
