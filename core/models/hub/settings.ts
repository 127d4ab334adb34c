// The environment variables that Hugging Face's own tools honour.
import { badSetting, type ConnectionSettings, connectionSettings, webAddress } from '../../network/settings.ts';

export interface HubSettings extends ConnectionSettings {
  /** Without a slash at the end. */
  endpoint: string;
  token?: string;
  offline: boolean;
}

export function hubSettings(env: NodeJS.ProcessEnv): HubSettings {
  const token = (env.HF_TOKEN || env.HUGGING_FACE_HUB_TOKEN)?.trim();
  if (token && /[^!-~]/.test(token)) throw badSetting('HF_TOKEN holds characters that no token has');
  return {
    ...connectionSettings(env),
    endpoint: webAddress('HF_ENDPOINT', env.HF_ENDPOINT?.trim() || 'https://huggingface.co').replace(/\/+$/, ''),
    token,
    offline: /^(1|on|yes|true)$/i.test(env.HF_HUB_OFFLINE?.trim() ?? ''),
  };
}
