/** What a callback returns. Only `krylov/promises` can wait for a promise; the main entry refuses one. */
export type Awaitable<T> = T | PromiseLike<T>;
