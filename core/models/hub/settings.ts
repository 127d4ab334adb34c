// The environment variables that Hugging Face's own tools honour.
import type { Network } from '../../network/network.ts';
import { badSetting, type ConnectionSettings, connectionSettings, webAddress } from '../../network/settings.ts';

/** What a request to the hub needs. */
export interface HubAccess {
  env: NodeJS.ProcessEnv;
  network: Network;
  /** The token that the user saved for this endpoint. It comes before the environment's. */
  savedToken?: (endpoint: string) => string | undefined;
}

export interface HubSettings extends ConnectionSettings {
  /** Without a slash at the end. */
  endpoint: string;
  token?: string;
  offline: boolean;
}

export function hubSettings(env: NodeJS.ProcessEnv, savedToken?: HubAccess['savedToken']): HubSettings {
  const endpoint = endpointOf(env);
  const token = savedToken?.(endpoint) ?? environmentToken(env);
  if (token && !isToken(token)) throw badSetting('HF_TOKEN holds characters that no token has');
  return {
    ...connectionSettings(env),
    endpoint,
    token,
    offline: /^(1|on|yes|true)$/i.test(env.HF_HUB_OFFLINE?.trim() ?? ''),
  };
}

export function endpointOf(env: NodeJS.ProcessEnv): string {
  return webAddress('HF_ENDPOINT', env.HF_ENDPOINT?.trim() || 'https://huggingface.co').replace(/\/+$/, '');
}

export function environmentToken(env: NodeJS.ProcessEnv): string | undefined {
  return (env.HF_TOKEN || env.HUGGING_FACE_HUB_TOKEN)?.trim();
}

export const isToken = (text: string): boolean => /^[!-~]+$/.test(text);
