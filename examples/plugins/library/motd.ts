import { defineModule, ensureFile, FILE_OPTIONS } from 'kedge/plugin';

// It only says what the file should be. Check mode, --diff, undo and drift repair follow from that.
export default defineModule({
  name: 'motd',
  summary: 'Keeps a framed message in a file.',
  options: {
    text: { type: 'str', required: true, doc: 'The message.' },
    path: { type: 'path', default: '/etc/motd', doc: 'The file.' },
    ...FILE_OPTIONS,
  },
  *plan(options, task) {
    const rule: string = '-'.repeat(options.text.length);
    yield* ensureFile(task, options.path, `${rule}\n${options.text}\n${rule}\n`, options);
    return { path: options.path };
  },
});
