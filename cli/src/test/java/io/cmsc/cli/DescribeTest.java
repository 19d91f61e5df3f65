package io.cmsc.cli;

import static io.cmsc.cli.Run.cmsc;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.TextFormat;
import io.grpc.protobuf.services.ProtoReflectionService;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DescribeTest extends Shop {
  @Test
  void listsServicesAndMethods() throws IOException {
    String server = start(reflecting().statsService());
    assertThat(cmsc("list", server).out())
        .isEqualTo("cmsc.stats.v1.Stats\ngrpc.reflection.v1.ServerReflection\nshop.Orders\n");
    assertThat(cmsc("list", server, "cmsc.stats.v1.Stats").out())
        .isEqualTo("cmsc.stats.v1.Stats/Get\n");
    assertThat(cmsc("list", "--descriptor-set", descriptorSet()).out()).isEqualTo("shop.Orders\n");
    assertThat(cmsc("describe", server).out())
        .contains("service Stats {", "  rpc Chat(stream shop.Order) returns (stream shop.Order);");
  }

  @Test
  @SuppressWarnings("deprecation") // It is the old version that is wanted.
  void fallsBackToTheOlderReflection() throws IOException {
    String server = start(bare().addService(ProtoReflectionService.newInstance()));
    assertThat(cmsc("list", server).out())
        .isEqualTo("grpc.reflection.v1alpha.ServerReflection\nshop.Orders\n");
    assertThat(cmsc("call", server, "shop.Orders/Echo").code()).isZero();
  }

  @Test
  void aMethodComesWithItsMessagesFromEitherSource() throws IOException {
    String expected =
        """
        // shop.Orders/Hang, in shop.proto
        rpc Hang(shop.Order) returns (shop.Order) {
          option (cmsc.method) = { deadline: "2s" };
        }

        // shop.Order, in shop.proto
        message Order {
          string item = 1;
          int32 count = 2;
          optional shop.Order.Size size = 3 [deprecated = true];
          map<string, int64> prices = 4;
          repeated shop.Order parts = 5;
          oneof extra {
            google.protobuf.Timestamp due_time = 6;
            google.protobuf.Any gift = 7;
          }
          enum Size {
            SMALL = 0;
            LARGE = 1;
          }
        }
        """;
    String server = start(reflecting());
    assertThat(cmsc("describe", server, "shop.Orders/Hang").out()).isEqualTo(expected);
    assertThat(cmsc("describe", "--descriptor-set", descriptorSet(), "shop.Orders.Hang").out())
        .isEqualTo(expected);
    assertThat(cmsc("describe", server, ".shop.Order.count").out()).endsWith("int32 count = 2;\n");
    assertThat(cmsc("describe", server, "Order").err()).contains("nothing named 'Order'");
  }

  @Test
  void aTemplateIsARequestThatCallTakes() throws IOException {
    String server = start(reflecting());
    Run template = cmsc("describe", server, "shop.Orders/Echo", "--template");
    assertThat(template.json().keySet())
        .containsExactly("item", "count", "size", "prices", "dueTime");
    assertThat(cmsc("call", server, "shop.Orders/Echo", "-d", template.out()).code()).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "dependency: \"b\" message_type { name: \"M\" field { name: \"f\" number: 1 type_name: \".B\" } }"
            + " | lacks b, which a imports",
        "dependency: \"a\" message_type { name: \"M\" } | in a circle",
        "message_type { name: \"M\" } message_type { name: \"M\" } | is not valid"
      })
  void aBrokenSetIsRefusedWithItsCause(String file, String cause) throws IOException {
    FileDescriptorSet set =
        TextFormat.parse("file { name: \"a\" " + file + " }", FileDescriptorSet.class);
    String path = Files.write(folder.resolve("set"), set.toByteArray()).toString();
    Run run = cmsc("describe", "--descriptor-set", path, "M");
    assertThat(run.code()).isEqualTo(3);
    assertThat(run.err()).contains(cause).doesNotContain("\tat ");
  }
}
