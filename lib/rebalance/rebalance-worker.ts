import { serve } from '../parallel/serve';
import { runRebalance } from './task';

export = serve(runRebalance);
