import { serve } from '../parallel/serve';
import { runReplication } from './replication';

export = serve(runReplication);
