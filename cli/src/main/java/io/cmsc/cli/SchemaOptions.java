package io.cmsc.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** Where {@code list}, {@code describe} and {@code call} learn of services and types. */
final class SchemaOptions {
  /** Makes a command's output from a schema, and the name that was asked about if there was one. */
  interface Query {
    String answer(Schema schema, Optional<String> name) throws IOException;
  }

  @Spec(Spec.Target.MIXEE)
  CommandSpec spec = CommandSpec.create();

  @Option(
      names = {"--descriptor-set", "--protoset"},
      paramLabel = "FILE",
      description =
          "Use this in place of reflection. It is made by protoc --include_imports --descriptor_set_out=FILE.")
  List<Path> sets = new ArrayList<>();

  @Mixin ConnectionOptions connection = new ConnectionOptions();

  Schema schema(Connection server) throws IOException {
    return new Schema(sets.isEmpty() ? new Reflection(server) : new DescriptorSets(sets));
  }

  /** Answers for the words {@code [HOST:PORT] [NAME]}. Descriptor sets need no server. */
  String query(List<String> words, Query query) throws IOException {
    boolean addressed = !words.isEmpty() && (sets.isEmpty() || words.get(0).contains(":"));
    List<String> names = words.subList(addressed ? 1 : 0, words.size());
    if (names.size() > 1) {
      throw badUsage("'" + names.get(0) + "' is not HOST:PORT, and only one name can be given");
    }
    if (!sets.isEmpty()) {
      return query.answer(new Schema(new DescriptorSets(sets)), names.stream().findFirst());
    }
    if (!addressed) {
      throw badUsage("give the server's HOST:PORT, or --descriptor-set FILE");
    }
    try (Connection server = connection.open(Addresses.remote(words.get(0), OptionalInt.empty()))) {
      return query.answer(schema(server), names.stream().findFirst());
    } catch (TypeConversionException e) {
      throw badUsage(String.valueOf(e.getMessage()));
    }
  }

  private ParameterException badUsage(String message) {
    return new ParameterException(spec.commandLine(), message);
  }
}
