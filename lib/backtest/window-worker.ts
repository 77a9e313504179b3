import { serve } from '../parallel/serve';
import { runWindow } from './window-task';

export = serve(runWindow);
