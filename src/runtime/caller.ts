/** What the access check learned about a request, for the routes behind it. */
export interface CallerEnv {
  Bindings: { remoteAddress: string };
  Variables: {
    /** The caller showed Sentinel's read or control token, so its Authorization header is not for Prometheus. */
    showedToken: boolean;
  };
}
