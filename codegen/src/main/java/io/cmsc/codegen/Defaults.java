package io.cmsc.codegen;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.GenericDescriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import io.cmsc.proto.CallDefaults;
import io.cmsc.proto.CmscOptions;
import java.math.BigDecimal;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The checked values of {@code cmsc/options.proto} for a service or a method. */
record Defaults(@Nullable Span lifetime, @Nullable Span deadline) {
  /** A length of time, and how its author wrote it. */
  record Span(long nanos, String text) {}

  private static final Defaults NONE = new Defaults(null, null);
  private static final Pattern SYNTAX = Pattern.compile("(\\d{1,18}(?:\\.\\d{1,9})?)(ms|s|m|h)");
  private static final long SECOND = 1_000_000_000L;
  private static final Map<String, Long> UNIT_NANOS =
      Map.of("ms", SECOND / 1000, "s", SECOND, "m", 60 * SECOND, "h", 3600 * SECOND);
  private static final Span MIN = new Span(SECOND / 1000, "1ms");
  private static final Span MAX_LIFETIME = new Span(600 * SECOND, "10m");
  private static final Span MAX_DEADLINE = new Span(8760 * 3600 * SECOND, "8760h");

  static Defaults of(ServiceDescriptor service) throws BadInputException {
    return NONE.overriddenBy(service, service.getOptions(), CmscOptions.SERVICE_FIELD_NUMBER);
  }

  Defaults overriddenBy(MethodDescriptor method) throws BadInputException {
    return overriddenBy(method, method.getOptions(), CmscOptions.METHOD_FIELD_NUMBER);
  }

  private Defaults overriddenBy(GenericDescriptor where, Message options, int field)
      throws BadInputException {
    // The number is from the range for private use, so elsewhere it may mean something else.
    if (!seesOptions(where.getFile())) {
      return this;
    }
    CallDefaults.Builder set = CallDefaults.newBuilder();
    try {
      for (ByteString part : options.getUnknownFields().getField(field).getLengthDelimitedList()) {
        set.mergeFrom(part);
      }
    } catch (InvalidProtocolBufferException e) {
      throw new BadInputException(where, "cannot read its cmsc options: " + e.getMessage());
    }
    return new Defaults(
        set.hasLifetime() ? parse(where, "lifetime", set.getLifetime(), MAX_LIFETIME) : lifetime,
        set.hasDeadline() ? parse(where, "deadline", set.getDeadline(), MAX_DEADLINE) : deadline);
  }

  private static boolean seesOptions(FileDescriptor file) {
    return file.toProto().getOptionDependencyCount() > 0
        || file.getDependencies().stream().anyMatch(Defaults::exportsOptions);
  }

  private static boolean exportsOptions(FileDescriptor file) {
    return (file.getPackage().equals("cmsc") && file.findMessageTypeByName("CallDefaults") != null)
        || file.getPublicDependencies().stream().anyMatch(Defaults::exportsOptions);
  }

  private static Span parse(GenericDescriptor where, String option, String text, Span max)
      throws BadInputException {
    Matcher parts = SYNTAX.matcher(text);
    if (!parts.matches()) {
      throw new BadInputException(
          where,
          "%s \"%s\" is not a number and a unit (ms, s, m or h), such as \"250ms\""
              .formatted(option, text));
    }
    long unitNanos = Objects.requireNonNull(UNIT_NANOS.get(parts.group(2)));
    BigDecimal nanos = new BigDecimal(parts.group(1)).multiply(BigDecimal.valueOf(unitNanos));
    if (nanos.compareTo(BigDecimal.valueOf(MIN.nanos)) < 0
        || nanos.compareTo(BigDecimal.valueOf(max.nanos)) > 0) {
      throw new BadInputException(
          where, "%s \"%s\" must be from %s to %s".formatted(option, text, MIN.text, max.text));
    }
    return new Span(nanos.longValue(), text);
  }
}
