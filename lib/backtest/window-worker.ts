import { Workspace } from '../linalg/workspace';
import { serve } from '../parallel/serve';
import { runWindow, type WindowTask } from './window-task';

const workspace = new Workspace();

export = serve((task: WindowTask) => runWindow(task, workspace));
