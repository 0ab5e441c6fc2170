import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { Reports } from '../../agent/fleet/repository.ts';
import { findProgram } from '../../agent/host/programs.ts';
import { defaultSettings } from '../../agent/settings/settings.ts';
import { scratch } from '../support/kedge.ts';
import { slow } from '../support/needs.ts';
import { sampleHost } from './sample-fleet.ts';
import { makeFleet, sampleReport } from './support.ts';

const MARKUP =
  '"><img src=x onerror="document.title=1"></pre><script>document.title=2</script>@BODY@';

test(
  'the page shows a fleet in a real browser, and what hosts say stays text',
  slow('git', 'chromium'),
  async (t) => {
    const { path, desk } = await makeFleet(t);
    const folder = scratch();
    const reports = new Reports(path, defaultSettings({ reportsSigningKey: join(folder, 'key') }));
    const odd = sampleReport({
      name: '<b>odd',
      troubles: [MARKUP],
      details: [MARKUP],
      commit: null,
    });
    for (const report of [odd, ...[0, 1, 2, 3].map((at) => sampleHost(at, 5))])
      await reports.push(report, undefined);
    assert.equal((await desk(['--html', 'fleet.html'], folder)).status, 0);

    const { chromium } = await import('playwright-core');
    const browser = await chromium.launch({ executablePath: findProgram('chromium') });
    t.after(() => browser.close());
    const page = await browser.newPage();
    const complaints = [];
    page
      .on('console', (message) => complaints.push(message.text()))
      .on('pageerror', (error) => complaints.push(error));
    await page.goto(`file://${folder}/fleet.html`);
    const listed = async () =>
      (await page.locator('details:visible summary b').allTextContents()).map(
        (name) => name.split('.')[0],
      );
    const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');

    assert.equal(await page.title(), 'kedge: 3 of 5 hosts need attention');
    assert.ok((await page.textContent('#attention')).includes(MARKUP));
    assert.deepEqual(await page.locator('.commit span').allTextContents(), [
      '1 on it, 1 failed, 1 waiting',
      '2 on it, 1 moved on',
      '1 on it, 3 moved on',
    ]);
    assert.deepEqual(await listed(), ['<b>odd', 'db2', 'cache3', 'build4', 'web1']);
    await page.click('button[value=name]');
    await page.click('button[value=name]');
    assert.deepEqual(await listed(), ['web1', 'db2', 'cache3', 'build4', '<b>odd']);
    await page.fill('#search', 'start NGINX');
    await page.reload();
    assert.deepEqual(await listed(), ['db2']);
    await page.click('.tiles .silent');
    assert.match(await page.textContent('details[open] pre'), /gone silent[^]*Debian 12.9/);
    const light = await background();
    await page.click('#theme');
    assert.notEqual(await background(), light);
    await page.clock.setFixedTime(Date.now() + 3_600_000);
    await page.reload();
    assert.match(await page.textContent('#made'), /^Out of date/);
    assert.deepEqual(complaints, []);
  },
);
