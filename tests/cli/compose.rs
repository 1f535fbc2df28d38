//! The Compose stack, in containers on a network of their own.

use serde_json::{Value, json};

use crate::harness::{Folder, Ran, epcs, eventually, gone_from_example};

struct Stack {
    folder: Folder,
    /// Of its image and of its project.
    name: String,
}

impl Stack {
    fn shell(&self, script: &str) -> Ran {
        let compose = "compose() { if docker compose version >/dev/null 2>&1; then docker compose \"$@\"; else docker-compose \"$@\"; fi; }";
        let name = &self.name;
        self.folder.shell(&format!(
            "{compose}; export IMAGE={name} COMPOSE_PROJECT_NAME={name} GRPC_PORT= WEB_PORT=; {script}"
        ))
    }

    fn rollcall(&self, line: &str, code: i32) -> Value {
        self.shell(&format!("compose run --rm -T cli {line} --format json")).exits(code).json()
    }

    fn wait_until_healthy(&self) {
        let filter = format!("--filter label=com.docker.compose.project={} --filter health=healthy", self.name);
        eventually("six healthy containers", || {
            (self.shell(&format!("docker ps -q {filter}")).stdout.lines().count() == 6).then_some(())
        });
        let online = |reader: &Value| reader["online"] == true;
        eventually("every reader", || self.rollcall("readers", 0).as_array().unwrap().iter().all(online).then_some(()));
    }

    fn exact_audit(&self) -> Value {
        self.wait_until_healthy();
        let result = self.rollcall("audit run", 0);
        assert_eq!((epcs(&result["missing"]), &result["unexpected"]), (gone_from_example(), &json!([])));
        result
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.shell("compose logs --tail 20").stdout);
        }
        self.shell("compose down --volumes --timeout 2; docker rmi $IMAGE");
    }
}

#[test]
#[ignore = "needs Docker and Compose"]
fn the_stack_audits_exactly_survives_a_partition_and_keeps_its_history() {
    let stack = Stack { folder: Folder::new(), name: format!("rollcall-test-{}", std::process::id()) };
    let start = r#""$ROOT/deploy/image" "$BINARY" $IMAGE; cp "$ROOT/deploy/compose/docker-compose.yml" .; "$ROOT/deploy/compose/setup""#;
    stack.shell(&format!("{start}; compose up -d")).exits(0);
    assert_eq!(stack.shell("docker inspect -f '{{.Config.User}}' $IMAGE").stdout, "65532:65532\n");
    stack.wait_until_healthy();
    stack.shell("compose run --rm -T -e ROLLCALL_TOKEN=wrong cli readers").exits(1).says(&["token is wrong"]);
    stack.rollcall("inventory import inventory.csv", 0);
    let first = stack.exact_audit();

    // Reading IDs takes several seconds, and this agent has readers in the later batches.
    let agent = stack.shell("compose ps -q agent-2").stdout;
    let cut = format!("docker network disconnect {}_default {agent}", stack.name);
    stack.shell(&format!("compose run --rm -T cli audit run --no-wait --protocol inventory; {cut}")).exits(0);
    eventually("the audit's end", || (stack.rollcall("audit list", 0)[0]["state"] == "finished").then_some(()));
    let (partial, gone) = (stack.rollcall("audit show 2", 3), gone_from_example());
    assert!(
        epcs(&partial["missing"]).iter().all(|epc| gone.contains(epc))
            && partial["counts"]["unverified"].as_u64() > Some(gone.len() as u64)
    );
    assert!(
        partial["failed_readers"]
            .as_array()
            .unwrap()
            .iter()
            .all(|reader| reader.as_str().unwrap().starts_with("aisle-"))
    );
    stack.shell(&cut.replace("disconnect", "connect")).exits(0);
    stack.exact_audit();

    stack.shell("compose rm --stop --force coordinator; compose up -d").exits(0);
    assert_eq!((&stack.exact_audit()["id"], stack.rollcall("audit show 1", 0)), (&json!(4), first));
}
