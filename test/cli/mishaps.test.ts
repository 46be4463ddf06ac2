import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkCase, defineCase, loadCase, solve, writeCase } from '../../src/index.js';
import { MATPOWER } from '../case/support.js';
import { CLI, evhost, scratch, village } from '../studies/support.js';
import { fixture } from '../support/fixtures.js';
import { describeNeeding } from '../support/needs.js';

const drafts = (folder: string) =>
  (readdirSync(folder, { recursive: true }) as string[]).filter((name) => name.endsWith('.tmp'));

describeNeeding('a POSIX shell', process.platform !== 'win32', 'a disk that takes no large file', () => {
  /** The shell limits the size of files, in blocks of 512 bytes or more, and the command's writes then fail. */
  const cramped = (blocks: number, ...args: string[]) =>
    spawnSync('sh', ['-c', `trap '' XFSZ; ulimit -f ${blocks}; exec "$@"`, 'sh', process.execPath, CLI, ...args], {
      encoding: 'utf8',
    });

  it.each([
    [['solve', 'tutorial'], 'Hosting capacity: 984'],
    [['reinforce', 'tutorial', '--max-limits', '0', '--no-sop-split'], 'Hosting capacity: 984'],
    [['sweep', 'tutorial', '--vary', 'sop-mva=0.3'], 'hosts 984 EVs'],
  ])('loses no answer of %j, and a retry works', (args, answer) => {
    const out = scratch();
    const { status, stdout, stderr } = cramped(args[0] === 'sweep' ? 0 : 8, ...args, '--out', out);
    expect([status, stdout, stderr]).toEqual([
      2,
      expect.stringContaining(answer),
      expect.stringMatching(/^error: .*larger than/m),
    ]);
    expect(stdout + stderr).not.toContain('Saved in');
    expect([evhost(...args, '--out', out).status, drafts(out)]).toEqual([0, []]);
  });

  it('leaves standard output one JSON document', () => {
    expect(JSON.parse(cramped(8, 'solve', 'tutorial', '--json', '--out', scratch()).stdout).capacity).toBe(984);
  });

  it('leaves no half of a case, so that init can run again', () => {
    const [folder, grid] = [scratch(), join(scratch(), 'grid.m')];
    writeFileSync(grid, MATPOWER);
    const init = ['init', folder, '--grid', grid, '--stations', '7'];
    expect(cramped(8, ...init).status).toBe(2);
    expect(existsSync(join(folder, 'case'))).toBe(false);
    expect([evhost(...init).status, evhost('solve', folder).status, drafts(folder)]).toEqual([0, 0, []]);
  });
});

it("removes the drafts that a killed save has left, and nobody else's", () => {
  const out = scratch();
  const draft = (name: string) => `.${name}.123e4567-e89b-42d3-a456-426614174000.tmp`;
  mkdirSync(join(out, 'matpower'));
  for (const name of [draft('report.html'), `matpower/${draft('period_03.m')}`, 'mine.tmp'])
    writeFileSync(join(out, name), 'half');
  expect([evhost('solve', 'tutorial', '--out', out).status, drafts(out)]).toEqual([0, ['mine.tmp']]);
});

it('keeps control characters in any text from the terminal', async () => {
  const [folder, out] = [scratch(), scratch()];
  const odd = '\u001b[2J\u009b31m\u0007\u202e';
  const stations = [{ id: `A${odd}`, node: 'shop', bus: '1', maxKw: 500 }];
  await writeCase(
    village({
      name: odd,
      description: `red${odd}`,
      currency: odd,
      stations,
      evTrips: [{ origin: 'home', station: stations[0].id, share: 1 }],
    }),
    folder,
  );
  const runs = [
    evhost('solve', folder, '--out', out),
    ...['text', 'csv'].map((format) => evhost('compare', out, out, '--format', format)),
    evhost('reinforce', folder),
    evhost('sweep', folder, '--vary', 'fleet.chargerKw=7'),
    evhost('solve', folder, '--json'),
  ];
  for (const { status, stdout, stderr } of runs)
    expect([status, (stdout + stderr).match(/(?!\n)[\p{Cc}\u202e]/u)]).toEqual([0, null]);
  expect(runs[1].stdout).toContain('red\\u001b[2J');
  expect(JSON.parse(runs.at(-1)!.stdout).case.description).toBe(`red${odd}`);
});

describe('a workbook', () => {
  it.each(['UTC', 'Asia/Shanghai'])('whose times are ISO cells hosts 984, in the zone %s', (TZ) => {
    const { stdout } = spawnSync(process.execPath, [CLI, 'solve', fixture('faults/iso-times.xlsx'), '--json'], {
      encoding: 'utf8',
      env: { ...process.env, TZ },
    });
    expect(JSON.parse(stdout)).toMatchObject({
      capacity: 984,
      warnings: [],
      case: { profiles: { times: expect.arrayContaining(['00:00']) } },
    });
  });

  it('keeps names that every object has', async () => {
    const study = defineCase({
      ...village(),
      vehicles: ['constructor', '__proto__', 'toString'].map((id) => ({ id, share: 1 })),
    });
    const path = join(scratch(), 'case.xlsx');
    await writeCase(study, path);
    expect(await loadCase(path)).toStrictEqual(study);
    expect((await solve(study)).capacity).toBe(3200);
  });
});

it('warns of an unused column of words, but not of remarks', async () => {
  expect(await checkCase(fixture('faults/generator-type'))).toMatchObject([
    { column: 'type', message: expect.stringContaining('"profile"') },
  ]);
  const folder = scratch();
  await writeCase(village(), folder);
  writeFileSync(
    join(folder, 'stations.csv'),
    'station,node,bus,status,site name,why\nA,shop,1,closed,Old mill,The council wants it near the shops\n',
  );
  expect(await checkCase(folder)).toMatchObject([{ severity: 'warning', column: 'status' }]);
});
