import { basicAuthorization } from '../../host/http/credentials.ts';
import type { Fields } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { getJson, postJson, type JsonAnswer } from '../network/support/json-api.ts';

const API = 'https://api.github.com';

const OPTIONS = {
  action: {
    type: 'str',
    required: true,
    choices: ['latest_release', 'create_release'],
    doc: 'What to do.',
  },
  user: { type: 'str', required: true, doc: 'The account that owns the repository.' },
  repo: { type: 'str', required: true, doc: "The repository's name." },
  token: { type: 'str', secret: true, doc: 'A personal access token.' },
  password: { type: 'str', secret: true, doc: 'The password of `user`.' },
  tag: { type: 'str', doc: 'The tag of the release to create.' },
  target: { type: 'str', doc: 'The branch or commit that a new tag points to.' },
  name: { type: 'str', doc: "The release's title." },
  body: { type: 'str', doc: 'Its description.' },
  draft: { type: 'bool', default: false, doc: 'Creates it as a draft.' },
  prerelease: { type: 'bool', default: false, doc: 'Marks it as a pre-release.' },
} as const satisfies Options;

type ReleaseOptions = OptionValues<typeof OPTIONS>;

interface Release {
  tag_name?: string;
}

/** The releases of one repository. */
class Releases {
  private readonly url: string;
  private readonly headers: Record<string, string | undefined>;

  constructor(
    private readonly task: Task,
    private readonly options: ReleaseOptions,
  ) {
    const { user, repo, token, password } = options;
    const login = password ? basicAuthorization({ user, password }) : undefined;
    this.url = `${API}/repos/${encodeURIComponent(user)}/${encodeURIComponent(repo)}`;
    this.headers = {
      Accept: 'application/vnd.github+json',
      Authorization: token ? `token ${token.trim()}` : login,
    };
  }

  private refusal({ status, body }: JsonAnswer<unknown>): ModuleFailure {
    const reason = (body as { message?: string } | undefined)?.message ?? 'no answer of its API';
    const details = `Please check the credentials for repository ${this.options.repo}`;
    return new ModuleFailure(`Failed to connect to GitHub: ${status} ${reason}`, { details });
  }

  /** Undefined for what is not there. */
  private async get<Body>(path: string): Promise<Body | undefined> {
    const answer = await getJson<Body>(this.task, this.url + path, this.headers);
    if (answer.status === 404) return undefined;
    if (answer.status !== 200 || !answer.body) throw this.refusal(answer);
    return answer.body;
  }

  private async requireRepository(): Promise<void> {
    const { user, repo } = this.options;
    if (!(await this.get(''))) throw new ModuleFailure(`Repository ${user}/${repo} doesn't exist`);
  }

  async latest(): Promise<Fields> {
    const release = await this.get<Release>('/releases/latest');
    if (!release) await this.requireRepository();
    return { tag: release?.tag_name ?? null };
  }

  private async has(tag: string): Promise<boolean> {
    if (await this.get(`/releases/tags/${encodeURIComponent(tag)}`)) return true;
    await this.requireRepository();
    // A draft is not found by its tag.
    const newest = await this.get<Release[]>('/releases?per_page=100');
    return newest?.some((release) => release.tag_name === tag) ?? false;
  }

  async *create(): Plan<Fields> {
    const { user, repo, tag = '', target, name, body, draft, prerelease } = this.options;
    if (await this.has(tag)) return { msg: `Release for tag ${tag} already exists.`, tag };
    const release = { tag_name: tag, target_commitish: target, name, body, draft, prerelease };
    const answer = yield* postJson(this.task, `${this.url}/releases`, {
      description: `create the release ${tag} of ${user}/${repo}`,
      json: JSON.stringify(release),
      headers: this.headers,
    });
    if (answer && answer.status !== 201) throw this.refusal(answer);
    return { tag };
  }
}

export default defineModule({
  name: 'github_release',
  collection: 'community.general',
  summary: "Gives the tag of a GitHub repository's latest release, or creates a release.",
  notes: [
    'It needs no github3.py.',
    '`latest_release` makes one request, ' +
      'which counts where a fleet shares the rate limit of one address.',
    'A draft among the newest 100 releases counts as that release, so it is not made again.',
  ],
  testedWith: "a stand-in for GitHub's REST API, and never GitHub itself",
  options: OPTIONS,
  rules: {
    mutuallyExclusive: [['password', 'token']],
    requiredIf: [
      ['action', 'create_release', ['tag']],
      ['action', 'create_release', ['password', 'token'], 'any'],
    ],
  },
  returns: { tag: "The release's tag, or null where the repository has no release." },
  plan(options, task) {
    const releases = new Releases(task, options);
    return options.action === 'latest_release' ? releases.latest() : releases.create();
  },
});
