export { serveRun as default } from '../../daemon/run-child.ts';
