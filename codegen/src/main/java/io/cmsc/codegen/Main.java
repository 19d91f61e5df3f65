package io.cmsc.codegen;

import com.google.protobuf.InvalidProtocolBufferException;
import java.io.IOException;

/** The protoc plugin: reads protoc's request on standard input, and answers on standard output. */
public final class Main {
  private static final String USAGE =
      """
      protoc-gen-cmsc writes Java stubs for the services in .proto files. protoc runs it:

        protoc --plugin=PATH/protoc-gen-cmsc --java_out=DIR --cmsc_out=DIR FILE.proto...
      """;

  private Main() {}

  /** Takes no arguments, but for {@code --help}. */
  public static void main(String[] args) throws IOException {
    if (args.length == 1 && (args[0].equals("--help") || args[0].equals("-h"))) {
      System.out.print(USAGE);
      return;
    }
    if (args.length > 0) {
      fail("unknown argument " + args[0]);
    }
    try {
      Generator.generate(Generator.parse(System.in)).writeTo(System.out);
      System.out.flush();
    } catch (InvalidProtocolBufferException e) {
      fail("standard input is not a request from protoc");
    }
  }

  private static void fail(String problem) {
    System.err.print("protoc-gen-cmsc: " + problem + "\n\n" + USAGE);
    System.exit(2);
  }
}
