package hello;

import io.cmsc.CallOutcome;
import io.cmsc.CmscChannelBuilder;
import io.cmsc.CmscServerBuilder;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;

public class Hello {
  static Server serve(InetSocketAddress address) throws IOException {
    GreeterCmsc.Service greeter =
        person -> Greeting.newBuilder().setText("Hello, " + person.getName()).build();
    return CmscServerBuilder.forAddress(address, InsecureServerCredentials.create())
        .addService(GreeterCmsc.bind(greeter))
        .build()
        .start();
  }

  static void call(String host, int port) {
    ManagedChannel channel =
        CmscChannelBuilder.forAddress(host, port, InsecureChannelCredentials.create()).build();
    try {
      var client = GreeterCmsc.newBlockingClient(channel).withDeadlineAfter(Duration.ofSeconds(10));
      System.out.println(client.greet(Person.newBuilder().setName("Ada").build()).getText());
    } catch (StatusRuntimeException e) {
      System.err.println(e.getMessage() + "; the outcome is " + CallOutcome.of(e));
    } finally {
      channel.shutdown();
    }
  }

  public static void main(String[] args) throws IOException {
    Server server = serve(new InetSocketAddress("127.0.0.1", 0));
    call("127.0.0.1", server.getPort()); // prints Hello, Ada
    server.shutdown();
  }
}
