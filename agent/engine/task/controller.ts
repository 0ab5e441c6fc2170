import type { Controller, TemplateSettings, VariableLevel } from '../../modules/kit/controller.ts';
import { ModuleFailure } from '../../modules/kit/failure.ts';
import { OMIT } from '../../template/omit.ts';
import { inOwnVersionOnly } from '../../template/other-version.ts';
import { orUndefined } from '../../template/runtime/undefined.ts';
import { findInSearchPath } from '../../template/search.ts';
import type { Templar } from '../../template/templar.ts';
import type { Fields } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { Undefined, type Value } from '../../values/value.ts';
import type { RunState } from '../run-state.ts';
import type { Site } from '../site.ts';
import type { Arguments } from './arguments.ts';
import type { Execution } from './execution.ts';
import { stage } from './staging.ts';

/** The run, as a module sees it. */
export class TaskController implements Controller {
  readonly args: Dict;
  readonly checkMode: boolean;
  readonly verbosity: number;
  readonly hostName: string;
  readonly templar: Templar;
  readonly customStats: Dict;
  private readonly site: Site;
  private readonly run: RunState;

  constructor(
    private readonly execution: Execution,
    private readonly given: Arguments,
  ) {
    ({ site: this.site, run: this.run } = execution.call.playRun);
    this.args = given.values;
    this.checkMode = execution.checkMode;
    this.verbosity = this.site.verbosity;
    this.hostName = execution.call.host.name;
    this.templar = execution.keywords.templar;
    this.customStats = this.run.customStats;
  }

  get isSecret(): boolean {
    return this.execution.itemRun.isSecret;
  }

  get isAnotherUser(): boolean {
    return this.execution.become !== undefined;
  }

  get signal(): AbortSignal | undefined {
    return this.execution.signal;
  }

  variable(name: string): Value | undefined {
    const raw = this.templar.variable(name);
    const value = raw === undefined ? raw : orUndefined(() => this.templar.settle(raw));
    return value instanceof Undefined || value === OMIT ? undefined : value;
  }

  setting(name: string): Value | undefined {
    return this.site.setting(name);
  }

  findFile(folder: string, name: string): string {
    const { found, tried } = findInSearchPath(this.templar.scope.searchPath, folder, name);
    if (found !== undefined) return found;
    const places = tried.length > 1 ? `\nSearched in:\n\t${tried.join('\n\t')}` : '';
    throw new ModuleFailure(
      `Could not find or access '${name}'${places} on the Ansible Controller.`,
    );
  }

  readFile(path: string): Buffer {
    return this.site.files.bytes(path);
  }

  readVariables(path: string): Dict {
    return this.site.files.loadVars(path);
  }

  stage(path: string, { decrypt = true } = {}): string {
    const { become, cleanUps } = this.execution;
    return stage(path, {
      files: decrypt ? this.site.files : undefined,
      user: become?.user,
      cleanUps,
    });
  }

  renderTemplate(
    path: string,
    settings: TemplateSettings,
    destination: string,
    name = path,
  ): string {
    const render = (): string => this.templar.renderFile(path, { settings, destination, name });
    // Unlike an error in the task's options, one in the file is a result for these to judge.
    const { source } = this.execution.call.task;
    return source.has('failed_when') || source.has('until') ? inOwnVersionOnly(render) : render();
  }

  runModule(name: string, args: Dict | Fields): Promise<Dict> {
    return this.execution.runOther(name, args);
  }

  isTainted(option: string): boolean {
    return this.given.tainted.has(option);
  }

  setVariables(level: VariableLevel, values: Dict): void {
    this.execution.itemRun.variables.push({ level, values });
  }

  addHost(name: string, groups: string[], variables: Dict): boolean {
    return this.editInventory(() => this.site.inventory.addHost(name, groups, variables));
  }

  addToGroup(group: string, parents: string[]): boolean {
    return this.editInventory(
      () =>
        this.site.inventory.has(this.hostName) &&
        this.site.inventory.addToGroup(this.hostName, group, parents),
    );
  }

  showResult(): void {
    this.execution.itemRun.isShown = true;
  }

  say(message: string): void {
    this.site.emit({ type: 'notice', level: 'info', message });
  }

  warn(message: string): void {
    this.site.warn(message);
  }

  private editInventory(edit: () => boolean): boolean {
    this.run.inventoryEdits.push(edit);
    return edit();
  }
}
