package io.cmsc.verification.simulate;

/** Ends a run in which a promise was broken. */
final class Violation extends RuntimeException {
  private static final long serialVersionUID = 1;

  Violation(Promise promise, String evidence) {
    super(promise + ": " + evidence, null, false, false);
  }
}
