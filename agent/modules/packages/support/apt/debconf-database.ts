import { constants } from 'node:fs';
import { mayAccess, readText } from '../../../../host/files.ts';
import { fieldOf } from './stanza.ts';

export interface Question {
  value: string;
  seen: boolean;
  isPassword: boolean;
}

const FOLDER = '/var/cache/debconf';

function stanzasIn(name: string): string[] {
  const path = `${FOLDER}/${name}`;
  return mayAccess(path, constants.R_OK) ? (readText(path) ?? '').split('\n\n') : [];
}

/** A package's questions by name. One that has no answer has its template's default. */
export function questionsOf(owner: string): Map<string, Question> {
  let templates: string[] | undefined;
  const defaultOf = (name: string | undefined): string | undefined => {
    templates ??= stanzasIn('templates.dat');
    return fieldOf(
      templates.find((template) => template.startsWith(`Name: ${name}\n`)) ?? '',
      'Default',
    );
  };
  const listed = (stanza: string, field: string): string[] =>
    fieldOf(stanza, field)?.split(/,\s*/) ?? [];
  const questions = new Map<string, Question>();
  for (const file of ['config.dat', 'passwords.dat']) {
    for (const stanza of stanzasIn(file).filter((text) => text.includes(owner))) {
      if (!listed(stanza, 'Owners').includes(owner)) continue;
      questions.set(fieldOf(stanza, 'Name') ?? '', {
        value: fieldOf(stanza, 'Value') ?? defaultOf(fieldOf(stanza, 'Template')) ?? '',
        seen: listed(stanza, 'Flags').includes('seen'),
        isPassword: file === 'passwords.dat',
      });
    }
  }
  return questions;
}
