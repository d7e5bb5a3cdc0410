import java.util.Arrays;
import java.util.Iterator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.StreamSupport;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.TextInputFormat;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import scala.Tuple2;

/**
 * Loads an edge file as arrays of longs, the source in the upper half and the target in the lower.
 *
 * <p>Dropping repeated rows this way is much faster than through Spark SQL, and leaves each
 * partition in the order that GraphX would sort it into.
 */
final class PackedEdges {
  private PackedEdges() {}

  /** Returns one sorted array of distinct edges per partition. A source is in one partition. */
  static JavaRDD<long[]> read(JavaSparkContext context, String path, int partitions) {
    return context
        .hadoopFile(path, TextInputFormat.class, LongWritable.class, Text.class, partitions)
        .mapPartitionsToPair(lines -> scatter(lines, partitions))
        .groupByKey(new HashPartitioner(partitions))
        .map(group -> merge(group._2()));
  }

  static long source(long edge) {
    return edge >>> 32;
  }

  static long target(long edge) {
    return edge & 0xffffffffL;
  }

  /** Returns the distinct ids in one array of edges. */
  static long[] ids(long[] edges) {
    LongStream sources = Arrays.stream(edges).map(PackedEdges::source);
    return sortDistinct(LongStream.concat(sources, Arrays.stream(edges).map(PackedEdges::target)));
  }

  private static Iterator<Tuple2<Integer, long[]>> scatter(
      Iterator<Tuple2<LongWritable, Text>> lines, int partitions) {
    LongStream.Builder[] parts = new LongStream.Builder[partitions];
    Arrays.setAll(parts, part -> LongStream.builder());
    while (lines.hasNext()) {
      Tuple2<LongWritable, Text> line = lines.next();
      boolean header = line._1().get() == 0;
      if (!header && line._2().getLength() > 0) {
        long edge = parse(line._2());
        // The low bits of R-MAT ids are skewed, so they are mixed first.
        parts[(int) ((source(edge) * 0x9e3779b97f4a7c15L >>> 33) % partitions)].add(edge);
      }
    }
    return IntStream.range(0, partitions)
        .mapToObj(part -> new Tuple2<>(part, parts[part].build().toArray()))
        .iterator();
  }

  private static long parse(Text line) {
    byte[] bytes = line.getBytes();
    long source = 0;
    long id = 0;
    for (int i = 0; i < line.getLength(); i++) {
      if (bytes[i] == '\t') {
        source = id;
        id = 0;
      } else {
        id = id * 10 + bytes[i] - '0';
      }
    }
    return source << 32 | id;
  }

  private static long[] merge(Iterable<long[]> arrays) {
    return sortDistinct(
        StreamSupport.stream(arrays.spliterator(), false).flatMapToLong(Arrays::stream));
  }

  private static long[] sortDistinct(LongStream stream) {
    long[] values = stream.toArray();
    Arrays.sort(values);
    int kept = 0;
    for (long value : values) {
      if (kept == 0 || value != values[kept - 1]) {
        values[kept++] = value;
      }
    }
    return Arrays.copyOf(values, kept);
  }
}
