import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hasPlatform } from '../../agent/modules/containers/support/container/image.ts';
import { parsePorts } from '../../agent/modules/containers/support/container/ports.ts';
import { parseVolumes } from '../../agent/modules/containers/support/container/storage.ts';
import {
  isIgnored,
  parseIgnoreFile,
} from '../../agent/modules/containers/support/docker/build-context.ts';
import { pathOf } from '../../agent/modules/containers/support/docker/engine.ts';
import {
  canonicalName,
  parseImageName,
} from '../../agent/modules/containers/support/image-names.ts';
import { findModule, isInOwnGroup } from '../../agent/modules/find.ts';

test('ports are read as the docker program reads them', () => {
  const cases = {
    '80': '80/tcp=any:',
    '8080:80/UDP': '80/udp=any:8080',
    '127.0.0.1::80': '80/tcp=127.0.0.1:',
    '[::1]:81-82:91-92': '91/tcp=::1:81 92/tcp=::1:82',
    '8000-8009:80': '80/tcp=any:8000-8009',
    ':8080:80': '80/tcp=:8080',
  };
  for (const [text, wanted] of Object.entries(cases)) {
    const ports = Object.entries(parsePorts([text], '0.0.0.0'));
    const found = ports.map(([port, [{ HostIp, HostPort }]]) => `${port}=${HostIp}:${HostPort}`);
    assert.equal(found.join(' ').replaceAll('0.0.0.0', 'any'), wanted);
  }
  for (const text of ['', 'http', '70000', '9-1', '::1:80:80', 'localhost:80:80', '80/icmp']) {
    assert.throws(() => parsePorts([text], ''), /port/, text);
  }
});

test('a volume with an empty side is refused', () => {
  assert.deepEqual(parseVolumes(['~/a:/b:ro,Z', '/c:ro', 'name:/d'], { HOME: '/home/ann' }), {
    binds: ['/home/ann/a:/b:ro,Z', 'name:/d:rw'],
    nameless: ['/c'],
  });
  for (const text of [':/data', '/data:', '/a:/b:fast'])
    assert.throws(() => parseVolumes([text], {}), /invalid volume/);
});

test('names of images', () => {
  assert.deepEqual(parseImageName('host:5000/a', 'v1'), {
    repository: 'host:5000/a',
    version: 'v1',
  });
  assert.deepEqual(parseImageName('a:v2@sha256:00', 'v1'), {
    repository: 'a',
    version: 'sha256:00',
  });
  assert.equal(canonicalName('index.docker.io/library/a'), 'a:latest');
  assert.equal(canonicalName('quay.io/library/a:1'), 'quay.io/library/a:1');
});

test('platforms', () => {
  const image = {
    Id: '',
    RepoTags: [],
    RepoDigests: [],
    Config: {},
    Os: 'linux',
    Architecture: 'arm64',
  };
  const fitting = [
    'linux',
    'aarch64',
    'linux/arm64/v8',
    'linux/amd64',
    'linux/arm64/v9',
    'windows/arm64',
  ];
  assert.deepEqual(
    fitting.filter((platform) => hasPlatform(image, platform)),
    fitting.slice(0, 3),
  );
});

test('.dockerignore', () => {
  const rules = parseIgnoreFile('# a\r\n/.git/\r\n*.md\n!README*.md\n**/*.k?y\n./a/[0-9]+\n');
  const ignored = ['.git/config', 'x.md', 'a.key', 'deep/er/a.key', 'a/1+'];
  const kept = ['# a', '.github', 'docs/x.md', 'README.md', 'xmd', 'a/11'];
  assert.deepEqual(
    [...ignored, ...kept].filter((name) => isIgnored(name, rules)),
    ignored,
  );
});

test('a name stays one part of a path', () => {
  assert.equal(pathOf('volumes', 'a?force=1'), '/volumes/a%3Fforce%3D1');
  for (const name of ['', '..', '../images/a'])
    assert.throws(() => pathOf('volumes', name), /not a name/);
  assert.throws(() => pathOf('images', 'a/../../volumes/b'), /not a name/);
});

test("a collection's group of module defaults has its modules, and no others", () => {
  assert.ok(isInOwnGroup('community.docker.docker', findModule('docker_volume')));
  assert.ok(isInOwnGroup('ansible.mariadb.all', findModule('ansible.mariadb.mariadb_user')));
  assert.ok(!isInOwnGroup('community.docker.docker', findModule('podman_image')));
  assert.ok(!isInOwnGroup('unknown', findModule('copy')));
});
