interface Cookie {
  name: string;
  value: string;
  domain: string;
  includesSubdomains: boolean;
  path: string;
  secure: boolean;
}

function isUnder(host: string, domain: string): boolean {
  return host === domain || host.endsWith(`.${domain}`);
}

function splitPair(text: string): [name: string, value: string] {
  const [name = '', ...rest] = text.split('=');
  return [name.trim(), rest.join('=').trim()];
}

/** The cookies of one request and its redirects. */
export class CookieJar {
  private readonly cookies = new Map<string, Cookie>();

  store(url: URL, setCookie: readonly string[]): void {
    for (const header of setCookie) {
      const [[name, value] = ['', ''], ...rest] = header.split(';').map(splitPair);
      const attributes = new Map(rest.map(([key, text]) => [key.toLowerCase(), text]));
      const domain = attributes.get('domain')?.replace(/^\./, '').toLowerCase() || url.hostname;
      if (name === '' || !isUnder(url.hostname, domain)) continue;
      const path = attributes.get('path') || url.pathname.replace(/\/[^/]*$/, '') || '/';
      const lifetime = Number(
        attributes.get('max-age') ?? Date.parse(attributes.get('expires') ?? '') - Date.now(),
      );
      const key = [name, domain, path].join(';');
      const includesSubdomains = attributes.has('domain');
      const secure = attributes.has('secure');
      if (lifetime <= 0) this.cookies.delete(key);
      else this.cookies.set(key, { name, value, domain, includesSubdomains, path, secure });
    }
  }

  headerFor({ hostname, pathname, protocol }: URL): string | undefined {
    const fits = ({ domain, includesSubdomains, path, secure }: Cookie): boolean =>
      (includesSubdomains ? isUnder(hostname, domain) : hostname === domain) &&
      `${pathname}/`.startsWith(path.replace(/\/?$/, '/')) &&
      (!secure || protocol === 'https:');
    return cookieHeader(this.all().filter(fits)) || undefined;
  }

  all(): Cookie[] {
    return [...this.cookies.values()];
  }
}

export function cookieHeader(cookies: readonly Cookie[]): string {
  return cookies.map(({ name, value }) => `${name}=${value}`).join('; ');
}
