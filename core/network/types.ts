export type Purpose = 'model' | 'language' | 'server' | 'update';

export interface NetworkRequest {
  time: number;
  purpose: Purpose;
  method: string;
  /** Without credentials or a query, which may hold a signature. */
  address: string;
  /** The offline switch stopped it, and nothing was sent. */
  blocked: boolean;
}

export interface NetworkState {
  offline: boolean;
  /** Newest first. */
  requests: NetworkRequest[];
}

/** The switch or the list changed. */
export type NetworkEvent = { type: 'network' };
