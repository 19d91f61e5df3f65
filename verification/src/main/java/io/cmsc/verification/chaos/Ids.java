package io.cmsc.verification.chaos;

/** A call's id and a receipt are each a process's run and an index in that run's file. */
final class Ids {
  private Ids() {}

  static long of(int run, int index) {
    return (long) run << 32 | index;
  }

  static int run(long id) {
    return (int) (id >>> 32);
  }

  static int index(long id) {
    return (int) id;
  }

  static String describe(long id) {
    return run(id) + "/" + index(id);
  }
}
