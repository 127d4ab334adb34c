import { isSecret, newSecret } from '../../core/http-api/loopback.ts';

/** The server's token, and tickets that stand in for it once. */
export class Access {
  readonly token = newSecret();
  #tickets: string[] = [];

  issueTicket(): string {
    const ticket = newSecret();
    this.#tickets.push(ticket);
    return ticket;
  }

  admit(given: string): boolean {
    const ticket = this.#tickets.find((candidate) => isSecret(given, candidate));
    this.#tickets = this.#tickets.filter((candidate) => candidate !== ticket);
    return ticket !== undefined || isSecret(given, this.token);
  }
}
