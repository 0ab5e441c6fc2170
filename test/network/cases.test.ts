import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { before, describe } from 'node:test';
import { scratch } from '../support/kedge.ts';
import { moduleCases } from '../support/module-cases.ts';
import { needs } from '../support/needs.ts';
import { answer, answerFtp, listen } from './servers.ts';

describe('against loopback servers', needs('openssl', 'npm'), () => {
  before(async () => {
    const folder = scratch();
    const request =
      'req -x509 -newkey ed25519 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', request.split(' '), { cwd: folder, stdio: 'ignore' });
    const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(folder, name)));
    const ftpPort = await listen(createServer(answerFtp));
    // The connection that `wait_for` finds undrained.
    connect(ftpPort, '127.0.0.1').unref();
    Object.assign(process.env, {
      HTTP: `http://127.0.0.1:${await listen(createHttpServer(answer))}`,
      HTTPS: `https://127.0.0.1:${await listen(createHttpsServer({ key, cert }, answer))}`,
      FTP: `ftp://127.0.0.1:${ftpPort}`,
      CERTIFICATE: join(folder, 'cert'),
      no_proxy: '127.0.0.1',
      npm_config_cache: join(folder, 'npm'),
      npm_config_audit: 'false',
      npm_config_update_notifier: 'false',
    });
  });
  moduleCases(join(__dirname, 'cases'), { concurrency: 2 });
});
