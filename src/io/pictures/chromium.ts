import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { findProgram } from './programs.js';

/** A blank page in a headless browser. */
export interface Page {
  /** The value of a JavaScript expression, awaited if it is a promise. */
  evaluate(expression: string): Promise<unknown>;
  /** The page as a PDF, of the size that its style sheet gives. */
  print(): Promise<Buffer>;
  readonly alive: boolean;
}

interface Reply {
  id?: number;
  error?: { message: string };
  result: {
    data?: string;
    targetId?: string;
    sessionId?: string;
    result?: { value: unknown };
    exceptionDetails?: { exception?: { description?: string } };
  };
}

const ANSWER_SECONDS = 120;
const IDLE_SECONDS = 120;

/** The browser named by `EVHOST_CHROMIUM`, or else Chromium, Chrome or Edge where they are usually installed. */
export function findChromium(): string | undefined {
  const { EVHOST_CHROMIUM, ProgramFiles, 'ProgramFiles(x86)': programFiles32 } = process.env;
  if (EVHOST_CHROMIUM) return findProgram([EVHOST_CHROMIUM, resolve(EVHOST_CHROMIUM)]);
  return findProgram([
    ...['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'microsoft-edge'],
    ...['Chromium', 'Google Chrome'].map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`),
    ...(ProgramFiles ? [join(ProgramFiles, 'Google/Chrome/Application/chrome.exe')] : []),
    ...(programFiles32 ? [join(programFiles32, 'Microsoft/Edge/Application/msedge.exe')] : []),
  ]);
}

/**
 * Starts the browser and speaks its DevTools protocol over a pipe. Four calls are all that a picture needs, which
 * spares users a driver package. The browser ends when the pipe closes: with this process, or after a quiet while.
 */
export async function openPage(program: string): Promise<Page> {
  const flags = [
    '--headless',
    '--remote-debugging-pipe',
    '--disable-gpu',
    '--disable-lcd-text',
    '--disable-dev-shm-usage',
    '--no-first-run',
  ];
  const offline = ['--disable-background-networking', '--disable-component-update', '--disable-extensions'];
  // Chromium refuses to start its sandbox as root, which is how most containers run.
  const sandbox = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const profile = mkdtempSync(resolve(tmpdir(), 'evhost-browser-'));
  const browser = spawn(program, [...flags, ...offline, ...sandbox, `--user-data-dir=${profile}`, 'about:blank'], {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'],
    // The browser makes a socket in TMPDIR, whose path may have only about 100 characters. A relative one is short.
    cwd: profile,
    env: { ...process.env, TMPDIR: '.' },
    // A process group of its own, so that all of its processes can be ended at once.
    detached: process.platform !== 'win32',
  });
  const cleanUp = (): void => {
    process.off('exit', cleanUp);
    try {
      const running = browser.pid && browser.exitCode === null && browser.signalCode === null;
      if (running) process.kill(process.platform === 'win32' ? browser.pid! : -browser.pid!, 'SIGKILL');
      rmSync(profile, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // Its last processes may still hold files. The system clears its temporary folder in time.
    }
  };
  process.on('exit', cleanUp);
  const [log, input, output] = browser.stdio.slice(2) as Socket[];
  for (const handle of [browser, log, input, output]) handle.unref();

  const waiting = new Map<number, (reply: Partial<Reply>) => void>();
  let [alive, lastId, unread, lastWords] = [true, 0, '', ''];
  const end = (message: string): void => {
    alive = false;
    input.destroy();
    cleanUp();
    for (const answer of waiting.values()) answer({ error: { message } });
  };
  const idle = setTimeout(() => (waiting.size > 0 ? idle.refresh() : end('closed')), IDLE_SECONDS * 1000).unref();
  log.on('data', (text) => (lastWords = (lastWords + text).slice(-400)));
  browser.on('error', (error) => end(error.message)).on('close', () => end(`it stopped. ${lastWords}`.trim()));
  for (const pipe of [input, output]) pipe.on('error', () => {});
  output.setEncoding('utf8').on('data', (text: string) => {
    const messages = (unread + text).split('\0');
    unread = messages.pop() ?? '';
    for (const reply of messages.map((message) => JSON.parse(message) as Reply)) waiting.get(reply.id ?? 0)?.(reply);
  });

  const call = (method: string, params: object, sessionId?: string): Promise<Reply['result']> =>
    new Promise((resolve, reject) => {
      const id = ++lastId;
      // The timer also keeps the process alive until the answer is in. Replies that arrived while a long solve held
      // the event loop are read before the immediate runs.
      const timer = setTimeout(() => setImmediate(() => waiting.has(id) && end('no answer')), ANSWER_SECONDS * 1000);
      waiting.set(id, ({ error, result = {} }) => {
        clearTimeout(timer);
        waiting.delete(id);
        idle.refresh();
        const problem = error?.message ?? result.exceptionDetails?.exception?.description;
        if (problem) reject(new Error(`${program} could not draw the figure: ${problem}`));
        else resolve(result);
      });
      if (alive) input.write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
      else end('it stopped.');
    });

  const { targetId } = await call('Target.createTarget', { url: 'about:blank' });
  const { sessionId } = await call('Target.attachToTarget', { targetId, flatten: true });
  return {
    evaluate: async (expression) =>
      (await call('Runtime.evaluate', { expression, awaitPromise: true, returnByValue: true }, sessionId)).result
        ?.value,
    print: async () => {
      const { data } = await call('Page.printToPDF', { preferCSSPageSize: true, printBackground: true }, sessionId);
      return Buffer.from(data!, 'base64');
    },
    get alive() {
      return alive;
    },
  };
}
