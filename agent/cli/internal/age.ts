// The thread that host/sops/age-thread.ts starts.
import { on } from 'node:events';
import { workerData } from 'node:worker_threads';
import type { AgeAnswer, AgeLine, AgeQuestion } from '../../host/sops/age-thread.ts';
import { decryptAge, loadAgeKeys, type AgeKeys } from '../../host/sops/age.ts';
import { EXIT, messageOf } from '../../values/errors.ts';

const loaded = new Map<string, AgeKeys>();

async function answer({ sources, files }: AgeQuestion): Promise<AgeAnswer> {
  const name = JSON.stringify(sources);
  const keys = loaded.get(name) ?? (await loadAgeKeys(sources));
  loaded.set(name, keys);
  const about = { recipients: keys.recipients.map(({ text }) => text), faults: keys.faults };
  let damage: string | undefined;
  for (const file of files) {
    try {
      const plain = await decryptAge(keys, file);
      if (plain) return { ...about, plain };
    } catch (error) {
      damage = messageOf(error);
    }
  }
  return { ...about, damage };
}

export default async function serveAge(): Promise<number> {
  const { port, flag } = workerData as AgeLine;
  for await (const [question] of on(port, 'message')) {
    port.postMessage(await answer(question as AgeQuestion));
    Atomics.store(flag, 0, 1);
    Atomics.notify(flag, 0);
  }
  return EXIT.ok;
}
