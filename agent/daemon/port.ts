// Keeps the `listen` address open. A port that is taken is reported, and never stops a run.
import type { Server } from 'node:net';
import { readSecretFile } from '../host/secret-file.ts';
import { errorText } from '../report/task-event.ts';
import type { Settings } from '../settings/settings.ts';
import type { Agent } from './agent.ts';
import { listen } from './listener.ts';

export class Port {
  private server: Server | undefined;
  /** The settings that are in effect, as text. */
  private followed: string | undefined;
  private address = 'null';
  private fault: string | undefined;

  constructor(private readonly agent: Agent) {}

  /** Listens where the settings say. It does nothing if they have not changed. */
  async follow({ listen, webhookSecretFile }: Settings): Promise<void> {
    const wanted = JSON.stringify([listen, webhookSecretFile]);
    if (wanted === this.followed) return;
    try {
      await this.listenAt(listen);
      if (webhookSecretFile !== undefined) readSecretFile(webhookSecretFile);
      this.followed = wanted;
      this.note(undefined);
    } catch (error) {
      this.followed = undefined;
      this.note(errorText(error));
    }
  }

  private async listenAt(address: Settings['listen']): Promise<void> {
    const wanted = JSON.stringify(address ?? null);
    if (wanted === this.address) return;
    this.server?.close();
    this.server = undefined;
    this.address = 'null';
    if (!address) return;
    this.server = await listen(address, this.agent);
    this.address = wanted;
  }

  private note(fault: string | undefined): void {
    if (fault === this.fault) return;
    this.fault = fault;
    if (fault !== undefined) this.agent.reporter.notice('error', fault);
    this.agent.remember({ listenFault: fault });
  }
}
