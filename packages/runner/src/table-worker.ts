import { registryOf } from './job/job.js';
import type { TablesRequest } from './output/table-thread.js';
import { tablesOnThisThread, type Tables } from './output/tables.js';
import { serve } from './threads/serve.js';

let tables: Tables;

export default serve(async (request: TablesRequest) => {
  if (request === 'finish') return tables.finish();
  if ('frame' in request) return tables.add(request.frame, request.frameRow);
  tables = tablesOnThisThread(request.setup, await registryOf(request));
});
