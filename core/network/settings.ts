// The environment variables for proxies and certificates that curl, Node and Hugging Face's tools honour.
import { readFileSync } from 'node:fs';
import { getCACertificates } from 'node:tls';
import { CarrelError } from '../base/errors.ts';

export interface ConnectionSettings {
  /** How long a connection may stay silent. */
  stallMs: number;
  proxies: { httpProxy: string; httpsProxy: string; noProxy: string };
  certificates: string[];
}

const DEFAULT_STALL_SECONDS = 30;
const MAX_STALL_SECONDS = 86_400;
const CERTIFICATE_VARIABLES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'REQUESTS_CA_BUNDLE', 'CURL_CA_BUNDLE'];

export function connectionSettings(env: NodeJS.ProcessEnv): ConnectionSettings {
  const stallSeconds = Number(env.HF_HUB_DOWNLOAD_TIMEOUT || DEFAULT_STALL_SECONDS);
  if (!(stallSeconds > 0)) throw badSetting('HF_HUB_DOWNLOAD_TIMEOUT is not a number of seconds');
  const proxy = (name: string): string => {
    const value = (env[name.toLowerCase()] || env[name])?.trim();
    return value ? webAddress(name, value.includes('://') ? value : `http://${value}`) : '';
  };
  return {
    stallMs: Math.ceil(Math.min(stallSeconds, MAX_STALL_SECONDS) * 1000),
    proxies: {
      httpProxy: proxy('HTTP_PROXY'),
      httpsProxy: proxy('HTTPS_PROXY'),
      noProxy: env.no_proxy || env.NO_PROXY || '',
    },
    certificates: [...getCACertificates('bundled'), ...getCACertificates('system'), ...extraCertificates(env)],
  };
}

function extraCertificates(env: NodeJS.ProcessEnv): string[] {
  const paths = new Set(CERTIFICATE_VARIABLES.flatMap((name) => env[name] || []));
  return [...paths].flatMap((path) => {
    try {
      return readFileSync(path, 'utf8');
    } catch {
      // A variable left behind by another tool must not stop downloads. If it mattered, the handshake says so.
      return [];
    }
  });
}

/** The value stays out of the message, because a proxy's address may hold a password. */
export function webAddress(name: string, value: string): string {
  if (!/^https?:$/.test(URL.parse(value)?.protocol ?? '')) throw badSetting(`${name} is not an http or https address`);
  return value;
}

export function badSetting(problem: string): CarrelError {
  return new CarrelError('bad-setting', `${problem}.`);
}
