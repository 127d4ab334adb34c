// The interface's way to the core: Electron's bridge where there is one, and otherwise the loopback socket.
import { decode, encode } from '@msgpack/msgpack';
import type {
  Connection,
  CoreEvent,
  DesktopBridge,
  FromServer,
  Input,
  LinkState,
  Outcome,
  RefusedCode,
  Replies,
  RequestName,
  ToServer,
} from '../core/app/api.ts';

export interface Link {
  connection: Connection;
  desktop?: DesktopBridge;
  /** Events are missed while the link is lost, so state should be read again on `connected`. */
  onLinkChange(listener: (state: LinkState) => void): () => void;
}

export function connect(): Link {
  const desktop = (window as { carrel?: DesktopBridge }).carrel;
  if (desktop) return { connection: desktop, desktop, onLinkChange: desktop.onLinkChange };
  const link = new SocketLink();
  return {
    connection: {
      request: (name, input) => link.request(name, input),
      subscribe: (listener) => link.subscribe(listener),
    },
    onLinkChange: (listener) => link.onLinkChange(listener),
  };
}

const tokenKey = 'carrel-token';
const refusedCode: RefusedCode = 4401;
const firstRetryMs = 250;
const longestRetryMs = 4000;

const failed = (code: string, message: string): Outcome<never> => ({ ok: false, failure: { code, message } });
const linkFailures = {
  lost: failed('link-lost', 'The connection to Carrel was lost. Check that it is still running.'),
  refused: failed('link-refused', 'This page has no valid token. Open the address that Carrel printed.'),
};

/** Takes the token out of the address bar, where it would be seen, bookmarked or shared. */
function takeTokenFromAddress(): string | null {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token !== null) history.replaceState(history.state, '', location.pathname + location.search);
  return token;
}

/** Storage throws where the user has blocked site data; only reloading suffers then. */
function withStorage<Value>(use: (storage: Storage) => Value): Value | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

class SocketLink implements Connection {
  readonly #eventListeners = new Set<(event: CoreEvent) => void>();
  readonly #linkListeners = new Set<(state: LinkState) => void>();
  readonly #pending = new Map<number, (outcome: Outcome<unknown>) => void>();
  /** Requests made before the first attempt to connect has ended. */
  readonly #waiting: (() => void)[] = [];
  #token = takeTokenFromAddress() ?? withStorage((storage) => storage.getItem(tokenKey)) ?? '';
  #socket = this.#open();
  #state: LinkState | undefined;
  #maxRequestBytes = 0;
  #retryMs = firstRetryMs;
  #nextId = 1;

  constructor() {
    // Pasting a restarted server's address into this tab changes only the fragment, which reloads nothing.
    window.addEventListener('hashchange', () => {
      const token = takeTokenFromAddress();
      if (token === null || this.#state === 'connected') return;
      this.#token = token;
      if (this.#state === 'refused') this.#socket = this.#open();
    });
  }

  async request<Name extends RequestName>(name: Name, input: Input<Name>): Promise<Outcome<Replies[Name]>> {
    if (!this.#state) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    if (this.#state !== 'connected') return linkFailures[this.#state ?? 'lost'];
    const id = this.#nextId++;
    const frame = encode({ id, name, input } satisfies ToServer, { ignoreUndefined: true });
    if (frame.byteLength > this.#maxRequestBytes) {
      const limit = `${Math.round(this.#maxRequestBytes / 1024 ** 2)} MB`;
      return failed('too-large', `A browser can send Carrel at most ${limit} at once. Add the file with carrel add.`);
    }
    return new Promise((resolve) => {
      this.#pending.set(id, resolve as (outcome: Outcome<unknown>) => void);
      this.#socket.send(frame);
    });
  }

  subscribe(listener: (event: CoreEvent) => void): () => void {
    this.#eventListeners.add(listener);
    return () => void this.#eventListeners.delete(listener);
  }

  /** A listener that comes after a failure is told of it at once. */
  onLinkChange(listener: (state: LinkState) => void): () => void {
    this.#linkListeners.add(listener);
    if (this.#state && this.#state !== 'connected') listener(this.#state);
    return () => void this.#linkListeners.delete(listener);
  }

  #open(): WebSocket {
    const token = this.#token;
    const socket = new WebSocket(`ws://${location.host}/socket?${new URLSearchParams({ token })}`);
    socket.binaryType = 'arraybuffer';
    socket.onmessage = ({ data }) => this.#receive(decode(data) as FromServer);
    socket.onclose = ({ code }) => this.#closed(code === refusedCode && token === this.#token ? 'refused' : 'lost');
    return socket;
  }

  #receive(message: FromServer): void {
    if (message.type === 'event') {
      for (const listener of this.#eventListeners) listener(message.event);
    } else if (message.type === 'reply') {
      this.#pending.get(message.id)?.(message.outcome);
      this.#pending.delete(message.id);
    } else {
      // The address may have held a single-use ticket; this is the lasting token.
      this.#token = message.token;
      withStorage((storage) => storage.setItem(tokenKey, message.token));
      this.#maxRequestBytes = message.maxRequestBytes;
      this.#retryMs = firstRetryMs;
      this.#setState('connected');
    }
  }

  #closed(state: 'lost' | 'refused'): void {
    for (const settle of this.#pending.values()) settle(linkFailures[state]);
    this.#pending.clear();
    this.#setState(state);
    if (state === 'refused') return;
    setTimeout(() => {
      this.#socket = this.#open();
    }, this.#retryMs);
    this.#retryMs = Math.min(this.#retryMs * 2, longestRetryMs);
  }

  #setState(state: LinkState): void {
    if (state === this.#state) return;
    this.#state = state;
    for (const resume of this.#waiting.splice(0)) resume();
    for (const listener of this.#linkListeners) listener(state);
  }
}
