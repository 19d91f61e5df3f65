package io.cmsc.grpc;

import io.grpc.internal.GrpcUtil;

/**
 * Checks that grpc-core is the release whose internal interfaces this package was built against.
 */
public final class GrpcVersion {
  static final String SUPPORTED = "1.85";
  private static final String OVERRIDE = "io.cmsc.anyGrpcVersion";

  private GrpcVersion() {}

  /** Call before touching any other class here, which might fail to link instead. */
  public static void check() {
    check(GrpcUtil.getGrpcBuildVersion().getImplementationVersion());
  }

  static void check(String found) {
    if (!found.startsWith(SUPPORTED + ".") && !Boolean.getBoolean(OVERRIDE)) {
      throw new IllegalStateException(
          String.format(
              "This release of cmsc needs grpc-core %s.x, but the class path has %s. gRPC's"
                  + " transport interfaces change between minor releases. Import io.grpc:grpc-bom"
                  + " %s.x, or set -D%s=true to try anyway.",
              SUPPORTED, found, SUPPORTED, OVERRIDE));
    }
  }
}
