import { toDict } from '../../values/convert.ts';
import { dumpJson } from '../../values/json.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { postJson } from './support/json-api.ts';

const API = 'https://api.telegram.org';

export default defineModule({
  name: 'telegram',
  collection: 'community.general',
  summary: 'Sends a message, or makes another call, as a Telegram bot.',
  notes: [
    'It sends on every run. Check mode sends nothing and says `changed`, where Ansible says `ok`.',
    "`chat_id`, `msg` and `msg_format` are the options of Ansible's older releases, " +
      'which many playbooks still have.',
    'A failure does not show the address, which holds the token.',
  ],
  testedWith: 'a stand-in for the Bot API, and never Telegram itself',
  options: {
    token: { type: 'str', required: true, secret: true, doc: "The bot's token." },
    api_method: { type: 'str', default: 'SendMessage', doc: 'The method of the Bot API.' },
    api_args: { type: 'dict', doc: 'Its parameters, such as `chat_id` and `text`.' },
    chat_id: { type: 'str', doc: 'As `chat_id` in `api_args`.' },
    msg: { type: 'str', doc: 'As `text` in `api_args`.' },
    msg_format: {
      type: 'str',
      choices: ['plain', 'markdown', 'MarkdownV2', 'html'],
      doc: 'As `parse_mode` in `api_args`.',
    },
  },
  returns: { telegram_error: "On a failure, Telegram's description of it." },
  traits: { runsInput: true, changesUnprompted: () => true, actsBlindly: () => true },
  *plan(options, task) {
    const { token, api_method: method } = options;
    const args = toDict({
      chat_id: options.chat_id,
      text: options.msg,
      parse_mode: options.msg_format,
    });
    for (const [name, value] of options.api_args?.entries() ?? []) args.set(name, value);
    if (args.get('parse_mode') === 'plain') args.delete('parse_mode');
    const bot = encodeURIComponent(token.trim()).replaceAll('%3A', ':');
    const url = `${API}/bot${bot}/${encodeURIComponent(method)}`;
    const request = { description: `call ${method} at Telegram`, json: dumpJson(args) };
    const answer = yield* postJson<{ description?: string }>(task, url, request);
    if (!answer || answer.status === 200) return {};
    const reason = answer.body?.description;
    const problem = `Failed to send message, return status = ${answer.status}`;
    throw new ModuleFailure(reason ? `${problem}: ${reason}` : problem, { telegram_error: reason });
  },
});
