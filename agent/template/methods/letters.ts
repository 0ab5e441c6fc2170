// Python's rules of case.

export function isLower(text: string): boolean {
  return /\p{Lowercase}/u.test(text) && !/[\p{Uppercase}\p{Lt}]/u.test(text);
}

export function isUpper(text: string): boolean {
  return /\p{Uppercase}/u.test(text) && !/[\p{Lowercase}\p{Lt}]/u.test(text);
}

export function capitalize(text: string): string {
  const [first = ''] = text;
  const [head = '', ...expansion] = first.toUpperCase();
  return (
    head + expansion.join('').toLowerCase() + text.toLowerCase().slice(first.toLowerCase().length)
  );
}

/** Each run of letters starts with a capital, so "it's" becomes "It'S". */
export function titleCase(text: string): string {
  return text.replace(/\p{Cased}+/gu, capitalize);
}

export function isTitle(text: string): boolean {
  return (
    text
      .match(/\p{Cased}+/gu)
      ?.every((word) => /^[\p{Uppercase}\p{Lt}]\p{Lowercase}*$/u.test(word)) ?? false
  );
}

export function swapCase(text: string): string {
  return text.replace(/(\p{Uppercase}+)|\p{Lowercase}+/gu, (run, upper) =>
    upper ? run.toLowerCase() : run.toUpperCase(),
  );
}
