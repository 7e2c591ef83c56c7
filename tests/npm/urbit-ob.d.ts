// The package ships no types. These are the two functions that oracle.ts calls.
declare module "urbit-ob" {
  export function patp(decimal: string): string;
  export function patp2dec(name: string): string;
}
