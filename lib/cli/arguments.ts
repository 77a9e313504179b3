// Refuses command lines that Commander would misread in silence.
import type { Command, Option } from 'commander';
import { quote, TdccError } from '../base/errors';

/** A flag's help is the one place that says whether it may be repeated. */
export function mayRepeat({ description }: Option): boolean {
  return description.includes('may be repeated');
}

export function checkArguments(command: Command, words: readonly string[]): void {
  const given = new Map<string, string>();
  for (const option of command.options) {
    const flag = `--${option.name()}`;
    // This listener goes before Commander's own, which would call the next flag a bad value.
    (command as unknown as NodeJS.EventEmitter).prependListener(
      `option:${option.name()}`,
      (value?: string) => {
        if (value !== undefined && /^(--[a-z]|-h$)/.test(value) && !words.includes(`${flag}=${value}`))
          throw new TdccError(
            'INVALID_OPTION',
            `${flag} needs a value, but ${value} follows it. If that is the value, write ${flag}=${value}.`,
          );
        const [now, before] = [value === undefined ? flag : quote(value), given.get(option.attributeName())];
        if (before !== undefined && before !== now && !mayRepeat(option))
          throw new TdccError(
            'INVALID_OPTION',
            `${flag} is given twice, as ${before} and as ${now}. Give it once.`,
          );
        given.set(option.attributeName(), now);
      },
    );
  }
}
