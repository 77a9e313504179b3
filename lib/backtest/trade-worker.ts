import { serve } from '../parallel/serve';
import { tradeInOrder } from './window-task';

export = serve(tradeInOrder);
