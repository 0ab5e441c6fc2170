import type { Loader } from '../../playbook/plays/loader.ts';
import type { Context, Node, Play, PlayContents, Role } from '../../playbook/plays/model.ts';
import type { HostState } from '../host-state.ts';
import type { RunState } from '../run-state.ts';
import type { OwedHandler } from '../run-types.ts';
import type { Site } from '../site.ts';
import type { PlayView } from '../variables/magic.ts';
import { taskScope } from '../variables/precedence.ts';
import type { LayeredScope } from '../variables/scope.ts';
import { HandlerIndex } from './handler-search.ts';
import { Notifications } from './notifications.ts';
import { OwedInPlay } from './owed/tracking.ts';

/** Where in the play's nesting a task runs. */
export interface Nesting {
  /** A `rescue` section waits for a failure here. */
  readonly isRescuable: boolean;
  /** The hosts on which the enclosing role has run a task, and those that left it by `end_role`. */
  readonly role?: { readonly worked: Set<HostState>; readonly left: Set<HostState> };
}

/** The hosts that failed, and so leave the list of tasks that they were in. */
export type Failures = readonly HostState[];

/** Runs tasks in order, each on all hosts that have come that far. */
export type NodeRunner = (
  playRun: PlayRun,
  nodes: readonly Node[],
  hosts: readonly HostState[],
  nesting: Nesting,
) => Promise<Failures>;

/** One play on one batch of hosts. */
export class PlayRun implements PlayView, Loader {
  readonly site: Site;
  readonly library: Site;
  readonly contents: PlayContents;
  readonly handlers = new HandlerIndex(this);
  readonly notifications = new Notifications(this);
  readonly owed = new OwedInPlay(this);
  /** Of the tasks, only those that change nothing run. */
  readonly handlersOnly: boolean;
  /** Hosts that run nothing more in this play, not even `always` or a handler. */
  readonly ended = new Set<HostState>();
  /** Hosts whose failure `clear_host_errors` has undone, until their block ends. */
  readonly cleared = new Set<HostState>();
  /** `end_play`: later batches are left out too. */
  isOver = false;
  /** `any_errors_fatal` or `max_fail_percentage`: the playbook ends here. */
  isAborted = false;
  private readonly completedRoles = new Map<string, Set<HostState>>();

  constructor(
    readonly run: RunState,
    readonly play: Play,
    readonly hosts: { readonly all: readonly HostState[]; readonly batch: readonly HostState[] },
    private readonly runner: NodeRunner,
    /** Set where the play is entered again, only to run these owed handlers. */
    readonly reentry?: readonly OwedHandler[],
  ) {
    this.site = this.library = run.site;
    this.contents = { roles: [...play.contents.roles], handlers: [...play.contents.handlers] };
    this.handlersOnly = reentry !== undefined || run.site.request.handlersOnly === true;
    for (const host of hosts.batch) if (host.failed || host.unreachable) this.ended.add(host);
  }

  /** For includes and handlers, which run tasks from inside a task. */
  runNodes(
    nodes: readonly Node[],
    hosts: readonly HostState[],
    nesting: Nesting,
  ): Promise<Failures> {
    return this.runner(this, nodes, hosts, nesting);
  }

  /** The same play and roles for one host, entered again only to run these owed handlers. */
  reenter(host: HostState, records: readonly OwedHandler[]): PlayRun {
    const hosts = { all: this.hosts.all, batch: [host] };
    const again = new PlayRun(this.run, this.play, hosts, this.runner, records);
    again.contents.roles.push(...this.contents.roles.slice(this.play.contents.roles.length));
    return again;
  }

  standingHosts(): HostState[] {
    return this.hosts.batch.filter((host) => !this.ended.has(host) && !host.failed);
  }

  scopeFor(context: Context, host: HostState): LayeredScope {
    const scope = taskScope(this.site, this, context, host, !host.facts.gathered);
    const recalled = context.isHandler ? this.owed.of(host).recalled : undefined;
    return recalled ? scope.with(recalled) : scope;
  }

  /** The hosts on which this use of a role has already run. */
  completed(role: Role): Set<HostState> {
    const hosts = this.completedRoles.get(role.identity) ?? new Set();
    this.completedRoles.set(role.identity, hosts);
    return hosts;
  }
}
