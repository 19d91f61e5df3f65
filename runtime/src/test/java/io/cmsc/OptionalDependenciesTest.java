package io.cmsc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.grpc.Server;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;

class OptionalDependenciesTest {
  /** Runs in a class loader of its own. */
  public static final class Program extends Fixture implements Callable<String> {
    @Override
    public String call() throws Exception {
      try {
        Server server = start(echoServer().statsService());
        return call(connect(server), "admitted ") + counter(server, "calls_admitted");
      } finally {
        closeAll();
      }
    }
  }

  @Test
  void theRuntimeRunsWithoutMicrometerAndGrpcServices() throws Exception {
    List<URL> path = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      if (!entry.matches(".*(micrometer|grpc-services|protobuf-java-util).*\\.jar")) {
        path.add(Path.of(entry).toUri().toURL());
      }
    }
    // Left open, since gRPC's shared threads go on loading classes for a moment.
    ClassLoader loader =
        new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
    for (String absent :
        List.of("io.micrometer.core.instrument.Meter", "io.grpc.health.v1.HealthGrpc")) {
      assertThatThrownBy(() -> loader.loadClass(absent)).isInstanceOf(ClassNotFoundException.class);
    }
    Object program = loader.loadClass(Program.class.getName()).getConstructor().newInstance();
    assertThat(((Callable<?>) program).call()).isEqualTo("admitted 1");
  }
}
