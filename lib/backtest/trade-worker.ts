import { serve } from '../parallel/serve';
import { tradeInTurn } from './trade-task';

export = serve(tradeInTurn);
