/** The user's own OpenAI-compatible server. */
export interface ServerInfo {
  /** The base of its API, such as `http://desk.local:8080/v1`. */
  address: string;
  model: string;
  /** All that it offered when it was saved. */
  models: string[];
  hasKey: boolean;
  /** The user says that its model can see, so it is sent figures. */
  vision?: boolean;
}
