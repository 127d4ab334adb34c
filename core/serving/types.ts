export interface ApiStatus {
  enabled: boolean;
}
