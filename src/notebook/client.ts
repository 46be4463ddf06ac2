import { spawn } from 'node:child_process';
import { createHmac, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { kernelCommand } from './setup.js';

/** A message of the Jupyter protocol. */
export interface Message {
  readonly type: string;
  readonly content: Record<string, unknown>;
}

interface Kernel {
  /** Runs one cell. False if it did not compile or threw: tslab then writes the reason to the cell's stderr. */
  execute(code: string, onOutput: (message: Message) => void): Promise<boolean>;
  close(): void;
}

interface Socket extends AsyncIterable<Buffer[]> {
  connect(address: string): void;
  subscribe(): void;
  send(parts: string[]): Promise<void>;
  close(): void;
}
type Zeromq = Record<'Dealer' | 'Subscriber', new (options: object) => Socket>;

const DELIMITER = '<IDS|MSG>';
const IP = '127.0.0.1';
const START_SECONDS = 120;

async function freePorts(names: readonly string[]): Promise<Record<string, number>> {
  const servers = names.map(() => createServer().listen(0, IP));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = names.map((name, i) => [`${name}_port`, (servers[i].address() as AddressInfo).port] as const);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return Object.fromEntries(ports);
}

/** Starts tslab from the packages of `folder`, working in `cwd`, and talks to it as Jupyter would. */
export async function startKernel(folder: string, cwd: string, cellSeconds: number): Promise<Kernel> {
  const tslab = createRequire(join(folder, 'package.json')).resolve('tslab');
  const zeromq = createRequire(tslab)('zeromq') as Zeromq;
  const key = randomUUID();
  const ports = await freePorts(['shell', 'iopub', 'stdin', 'control', 'hb']);
  const scratch = mkdtempSync(join(tmpdir(), 'evhost-kernel-'));
  const file = join(scratch, 'connection.json');
  writeFileSync(file, JSON.stringify({ ...ports, key, ip: IP, transport: 'tcp', signature_scheme: 'hmac-sha256' }));

  const [node, ...args] = kernelCommand(folder, file);
  const child = spawn(node, args, { cwd, stdio: ['ignore', 2, 2] });
  const shell = new zeromq.Dealer({ linger: 0 });
  const iopub = new zeromq.Subscriber({ linger: 0, receiveHighWaterMark: 0 });
  shell.connect(`tcp://${IP}:${ports.shell_port}`);
  iopub.connect(`tcp://${IP}:${ports.iopub_port}`);
  iopub.subscribe();

  let receive: (message: Message, parent: string) => void = () => {};
  let fail: (error: Error) => void = () => {};
  child.on('exit', (status, signal) => fail(new Error(`the kernel stopped (${signal ?? `exit status ${status}`})`)));
  const listen = async (socket: Socket): Promise<void> => {
    for await (const frames of socket) {
      const parts = frames.map(String);
      const [header, parent, , content] = parts.slice(parts.indexOf(DELIMITER) + 2).map((part) => JSON.parse(part));
      receive({ type: header.msg_type, content }, parent.msg_id);
    }
  };
  for (const socket of [shell, iopub]) listen(socket).catch((error: Error) => fail(error));

  const send = (type: string, content: object): string => {
    const id = randomUUID();
    const header = { msg_id: id, msg_type: type, session: 'evhost', username: '', version: '5.3' };
    const parts = [header, {}, {}, content].map((part) => JSON.stringify(part));
    const signature = createHmac('sha256', key).update(parts.join('')).digest('hex');
    shell.send([DELIMITER, signature, ...parts]).catch((error: Error) => fail(error));
    return id;
  };
  const until = (seconds: number, done: (message: Message, parent: string) => boolean): Promise<void> => {
    const timer = setTimeout(() => fail(new Error(`no answer from the kernel in ${seconds} s`)), seconds * 1000);
    return new Promise<void>((resolve, reject) => {
      fail = reject;
      receive = (message, parent) => done(message, parent) && resolve();
    }).finally(() => clearTimeout(timer));
  };
  let busy = false;
  const close = (): void => {
    process.off('exit', close);
    // A kernel in the middle of a cell cannot answer a polite signal.
    child.kill(busy ? 'SIGKILL' : 'SIGTERM');
    shell.close();
    iopub.close();
    rmSync(scratch, { recursive: true, force: true });
  };
  process.on('exit', close);

  try {
    // A subscriber misses what was published before it joined, so ask until a status gets through.
    send('kernel_info_request', {});
    await until(START_SECONDS, ({ type }) => {
      if (type === 'kernel_info_reply') send('kernel_info_request', {});
      return type === 'status';
    });
  } catch (error) {
    close();
    throw error;
  }

  const execute: Kernel['execute'] = async (code, onOutput) => {
    const id = send('execute_request', { code, silent: false, store_history: true, allow_stdin: false });
    let status: unknown;
    let idle = false;
    busy = true;
    await until(cellSeconds, (message, parent) => {
      if (parent === id && message.type === 'execute_reply') status = message.content.status;
      else if (parent === id && message.type === 'status') idle = message.content.execution_state === 'idle';
      else onOutput(message);
      return idle && status !== undefined;
    });
    busy = false;
    // For a moment after an error, tslab turns every cell away.
    if (status === 'abort') return sleep(50).then(() => execute(code, onOutput));
    return status === 'ok';
  };
  return { execute, close };
}
