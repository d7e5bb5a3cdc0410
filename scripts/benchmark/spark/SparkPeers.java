import static org.apache.spark.sql.functions.col;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.graphx.Edge;
import org.apache.spark.graphx.Graph;
import org.apache.spark.graphx.GraphXUtils;
import org.apache.spark.graphx.lib.ConnectedComponents;
import org.apache.spark.graphx.lib.PageRank;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.graphframes.GraphFrame;
import scala.reflect.ClassTag;

/**
 * Times one task on GraphX or GraphFrames, after a warm-up on a small graph.
 *
 * <p>The settings are the system properties {@code bench.*}. Run N leaves its result and a file
 * named {@code seconds} in the subfolder N of {@code bench.folder}.
 */
public final class SparkPeers {
  private static final int CORES = Integer.parseInt(setting("cores"));
  private static final int STEPS = Integer.parseInt(setting("steps"));
  private static final double RESET = 1 - Double.parseDouble(setting("damping"));
  private static final StorageLevel IN_MEMORY = StorageLevel.MEMORY_ONLY();

  /** Has GraphX keep attributes in arrays of primitives. */
  @SuppressWarnings("unchecked")
  private static final ClassTag<Object> INT =
      (ClassTag<Object>) (ClassTag<?>) scala.reflect.ClassTag$.MODULE$.Int();

  private final SparkSession spark;
  private final JavaSparkContext context;

  private SparkPeers(SparkSession spark) {
    this.spark = spark;
    this.context = JavaSparkContext.fromSparkContext(spark.sparkContext());
  }

  public static void main(String[] args) throws IOException {
    Path folder = Path.of(setting("folder"));
    try (SparkSession spark = SparkSession.builder().config(configuration()).getOrCreate()) {
      SparkPeers peers = new SparkPeers(spark);
      peers.time(setting("warmUpGraph"), folder.resolve("warm-up"));
      for (int run = 0; run < Integer.parseInt(setting("repeats")); run++) {
        peers.time(setting("graph"), folder.resolve(Integer.toString(run)));
      }
    }
  }

  private static String setting(String name) {
    return System.getProperty("bench." + name);
  }

  private static SparkConf configuration() {
    SparkConf conf =
        new SparkConf()
            .setAppName("peers")
            .setMaster("local[" + CORES + "]")
            .set("spark.driver.host", "127.0.0.1")
            .set("spark.ui.enabled", "false")
            .set("spark.log.level", "ERROR")
            .set("spark.locality.wait", "0")
            .set("spark.shuffle.compress", "false")
            .set("spark.sql.shuffle.partitions", Integer.toString(CORES));
    GraphXUtils.registerKryoClasses(conf);
    org.apache.spark.graphframes.graphx.GraphXUtils.registerKryoClasses(conf);
    return conf;
  }

  private void time(String graph, Path folder) throws IOException {
    long started = System.nanoTime();
    solve(PackedEdges.read(context, graph, CORES))
        .repartition(1)
        .sortWithinPartitions("node")
        .write()
        .option("sep", "\t")
        .option("header", true)
        .csv(folder.toString());
    double seconds = (System.nanoTime() - started) / 1e9;
    Files.writeString(folder.resolve("seconds"), Double.toString(seconds));

    spark.catalog().clearCache();
    context.getPersistentRDDs().values().forEach(rdd -> rdd.unpersist(true));
    System.gc();
  }

  private Dataset<Row> solve(JavaRDD<long[]> edges) {
    String job = setting("peer") + " " + setting("task");
    return switch (job) {
      case "graphx pagerank" -> pageRank(graphx(edges));
      case "graphx components" -> components(graphx(edges));
      case "graphframes pagerank" -> pageRank(graphFrame(edges));
      case "graphframes components" -> components(graphFrame(edges));
      default -> throw new IllegalArgumentException("no such job: " + job);
    };
  }

  private static Graph<Object, Object> graphx(JavaRDD<long[]> packed) {
    JavaRDD<Edge<Object>> edges =
        each(packed).map(edge -> new Edge<>(PackedEdges.source(edge), PackedEdges.target(edge), 1));
    return Graph.fromEdges(edges.rdd(), 1, IN_MEMORY, IN_MEMORY, INT, INT);
  }

  private Dataset<Row> pageRank(Graph<Object, Object> graph) {
    Graph<Object, Object> ranked = PageRank.run(graph, STEPS, RESET, INT, INT);
    return sumToOne(table(ranked, "node long, score double"), ranked.vertices().count());
  }

  private Dataset<Row> components(Graph<Object, Object> graph) {
    return table(ConnectedComponents.run(graph, INT, INT), "node long, component long");
  }

  private Dataset<Row> table(Graph<Object, Object> graph, String columns) {
    JavaRDD<Row> rows = graph.vertices().toJavaRDD().map(v -> RowFactory.create(v._1(), v._2()));
    return spark.createDataFrame(rows, StructType.fromDDL(columns));
  }

  private GraphFrame graphFrame(JavaRDD<long[]> packed) {
    packed.cache();
    return GraphFrame.apply(
        column(packed.map(PackedEdges::ids)).toDF("id").distinct().cache(),
        column(packed).selectExpr("shiftrightunsigned(value, 32) src", "value & 4294967295 dst"));
  }

  private static Dataset<Row> pageRank(GraphFrame graph) {
    Dataset<Row> ranked = graph.pageRank().resetProbability(RESET).maxIter(STEPS).run().vertices();
    return sumToOne(ranked.toDF("node", "score"), graph.vertices().count());
  }

  private static Dataset<Row> components(GraphFrame graph) {
    // Faster on R-MAT than the default algorithm, two_phase.
    return graph.connectedComponents().setAlgorithm("graphx").run().toDF("node", "component");
  }

  private Dataset<Long> column(JavaRDD<long[]> arrays) {
    return spark.createDataset(each(arrays).rdd(), Encoders.LONG());
  }

  private static JavaRDD<Long> each(JavaRDD<long[]> arrays) {
    return arrays.flatMap(array -> Arrays.stream(array).iterator());
  }

  /** Both peers scale their scores to sum to the number of nodes. */
  private static Dataset<Row> sumToOne(Dataset<Row> scores, long nodes) {
    return scores.withColumn("score", col("score").divide(nodes));
  }
}
