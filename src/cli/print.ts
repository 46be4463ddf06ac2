import { visible } from '../errors.js';

let hasPrinted = false;

/** All that a command says goes through here, so that no text of a user's file can command the terminal. */
export function print(text: string): void {
  hasPrinted = true;
  console.log(visible(text));
}

export function printError(text: string): void {
  console.error(visible(text));
}

/** Whether standard output has something already, to which `--json` must not add a second document. */
export const isAnswered = (): boolean => hasPrinted;
