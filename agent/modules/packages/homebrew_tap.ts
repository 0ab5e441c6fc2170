import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { packageNames } from './support/arguments.ts';
import { Brew, BREW_OPTIONS, shortName } from './support/brew.ts';

export default defineModule({
  name: 'homebrew_tap',
  collection: 'community.general',
  summary: 'Adds and removes the third-party repositories of Homebrew, on Linux.',
  notes: ['A tap that exists keeps its address.'],
  testedWith: 'Homebrew of August 2026, with a local tap',
  options: {
    name: {
      type: 'list',
      required: true,
      aliases: ['tap'],
      doc: 'The taps, each as `owner/name`.',
    },
    url: { type: 'str', doc: "One tap's git address, where that is not on GitHub." },
    state: {
      type: 'str',
      default: 'present',
      choices: ['present', 'absent'],
      doc: 'Whether they are tapped.',
    },
    ...BREW_OPTIONS,
  },
  async *plan({ name, url, state, path }, task) {
    const names = packageNames(name);
    const invalid = names.find((tap) => !/^[\w-]+\/[\w.-]+$/.test(tap));
    if (invalid !== undefined) throw new ModuleFailure(`not a valid tap: ${invalid}`);
    if (url && names.length > 1)
      throw new ModuleFailure("List of multiple taps may not be provided with 'url' option.");
    const brew = new Brew(task, path);
    const tapped = (await brew.ask('tap')).split('\n').map(shortName);
    const isWanted = state === 'present';
    const wrong = names.filter((tap) => tapped.includes(shortName(tap)) !== isWanted);
    for (const tap of wrong) {
      if (isWanted)
        yield* brew.run(['tap', tap, ...packageNames([url ?? ''])], [{ name: tap, after: '' }]);
      else yield* brew.run(['untap', tap], [{ name: tap, before: '' }]);
    }
    return {
      msg:
        `${isWanted ? 'added' : 'removed'}: ${wrong.length}, unchanged: ` +
        `${names.length - wrong.length}`,
    };
  },
});
