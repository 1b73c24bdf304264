//! Follows the server's graph on a thread of its own, for what cpal does not say: which nodes are
//! devices, which are the defaults, where streams are linked, and when that changes.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    collections::{BTreeMap, HashMap},
    rc::Rc,
    sync::Arc,
    time::Duration,
};

use parking_lot::{Condvar, Mutex};
use pipewire::{
    core::{CoreRc, PW_ID_CORE},
    main_loop::MainLoopRc,
    metadata::Metadata,
    node::NodeChangeMask,
    registry::{GlobalObject, Registry},
    spa::utils::dict::DictRef,
    types::ObjectType,
};

use super::connection::Connection;
use crate::{
    backend::Wake,
    error::{Result, fail},
};

const GREETING_TIMEOUT: Duration = Duration::from_millis(1200);

#[derive(Clone, PartialEq)]
pub(super) struct Node {
    pub name: String,
    pub serial: u64,
    pub plays: bool,
    pub records: bool,
    /// Such as `FL,FR`.
    pub positions: String,
}

#[derive(Clone, Default)]
pub(super) struct Graph {
    pub nodes: BTreeMap<u32, Node>,
    /// For each link, the nodes that it leads from and to.
    pub links: BTreeMap<u32, [u32; 2]>,
    /// The names of the default sink and source.
    pub defaults: [Option<String>; 2],
    ready: bool,
    ended: bool,
}

struct Shared {
    graph: Mutex<Graph>,
    changed: Condvar,
    wake: Wake,
}

impl Shared {
    fn edit(&self, edit: impl FnOnce(&mut Graph)) {
        let mut graph = self.graph.lock();
        edit(&mut graph);
        self.changed.notify_all();
        // Waking for a connection that failed would only cause the next attempt at once.
        if graph.ready {
            (self.wake)();
        }
    }
}

pub(super) struct Watcher {
    shared: Arc<Shared>,
    _connection: Connection,
}

impl Watcher {
    pub fn start(wake: Wake) -> Result<Self> {
        let shared = Arc::new(Shared { graph: Mutex::default(), changed: Condvar::new(), wake });
        let (watched, ended) = (shared.clone(), shared.clone());
        let work = move |main_loop: &_, core| watch(&watched, main_loop, core);
        // Whichever way it ends, there is no server.
        let connection = Connection::start("watcher", work, move |_| ended.edit(|graph| graph.ended = true))?;
        let watcher = Self { shared, _connection: connection };
        let mut graph = watcher.shared.graph.lock();
        watcher.shared.changed.wait_while_for(&mut graph, |graph| !graph.ready && !graph.ended, GREETING_TIMEOUT);
        let (ready, ended) = (graph.ready, graph.ended);
        drop(graph);
        match (ready, ended) {
            (true, _) => Ok(watcher),
            (_, true) => fail!(NoDevice, "no server is running"),
            _ => fail!(TimedOut, "the server does not answer"),
        }
    }

    pub fn graph(&self) -> Result<Graph> {
        let graph = self.shared.graph.lock().clone();
        if graph.ended {
            fail!(NoDevice, "the server has gone");
        }
        Ok(graph)
    }
}

fn watch(shared: &Arc<Shared>, main_loop: &MainLoopRc, core: CoreRc) -> Result<(), pipewire::Error> {
    let registry = core.get_registry_rc()?;

    // The first answer ends the list of objects, and the second the details that the list led us to ask for.
    let (answers, asker, told) = (Cell::new(0), core.clone(), shared.clone());
    let core_listener = core.add_listener_local().done(move |_, _| {
        if answers.replace(answers.get() + 1) > 0 || asker.sync(0).is_err() {
            told.edit(|graph| graph.ready = true);
        }
    });
    let stopped = main_loop.clone();
    let on_error = move |id, _, result: i32, _: &str| {
        if id == PW_ID_CORE && std::io::Error::from_raw_os_error(-result).kind() == std::io::ErrorKind::BrokenPipe {
            stopped.quit();
        }
    };
    let _core_listener = core_listener.error(on_error).register();

    let followed = Rc::new(RefCell::new(HashMap::new()));
    let (kept, binder, added, removed) = (followed.clone(), registry.clone(), shared.clone(), shared.clone());
    let listener = registry.add_listener_local().global(move |object| {
        let follower = match object.type_ {
            ObjectType::Node => follow_node(&binder, object, added.clone()),
            ObjectType::Metadata => follow_defaults(&binder, object, added.clone()),
            ObjectType::Link => note_link(object, &added),
            _ => None,
        };
        kept.borrow_mut().extend(follower.map(|follower| (object.id, follower)));
    });
    let on_remove = move |id| {
        if followed.borrow_mut().remove(&id).is_some() {
            removed.edit(|graph| drop((graph.nodes.remove(&id), graph.links.remove(&id))));
        }
    };
    let _listener = listener.global_remove(on_remove).register();
    core.sync(0)?;
    main_loop.run();
    Ok(())
}

/// Returns what must be kept for as long as the node is followed, unless it is no device.
fn follow_node(registry: &Registry, object: &GlobalObject<&DictRef>, shared: Arc<Shared>) -> Option<Box<dyn Any>> {
    let (id, props) = (object.id, object.props?);
    let (plays, records) = match props.get("media.class")? {
        "Audio/Sink" => (true, false),
        "Audio/Source" => (false, true),
        "Audio/Duplex" => (true, true),
        _ => return None,
    };
    let (name, serial) = (props.get("node.name")?.to_owned(), props.get("object.serial")?.parse().ok()?);
    let proxy: pipewire::node::Node = registry.bind(object).ok()?;
    let listener = proxy.add_listener_local().info(move |info| {
        if info.change_mask().contains(NodeChangeMask::PROPS) {
            let positions = info.props().and_then(|props| props.get("audio.position")).unwrap_or_default().to_owned();
            shared.edit(|graph| {
                _ = graph.nodes.insert(id, Node { name: name.clone(), serial, plays, records, positions })
            });
        }
    });
    Some(Box::new((listener.register(), proxy)))
}

fn note_link(object: &GlobalObject<&DictRef>, shared: &Shared) -> Option<Box<dyn Any>> {
    let node = |key| object.props?.get(key)?.parse().ok();
    let ends = [node("link.output.node")?, node("link.input.node")?];
    shared.edit(|graph| _ = graph.links.insert(object.id, ends));
    Some(Box::new(()))
}

fn follow_defaults(registry: &Registry, object: &GlobalObject<&DictRef>, shared: Arc<Shared>) -> Option<Box<dyn Any>> {
    object.props?.get("metadata.name").filter(|name| *name == "default")?;
    let proxy: Metadata = registry.bind(object).ok()?;
    let listener = proxy.add_listener_local().property(move |_, key, _, value| {
        if let Some(which) = ["default.audio.sink", "default.audio.source"].iter().position(|own| key == Some(own)) {
            // The value is {"name": "..."}.
            shared.edit(|graph| graph.defaults[which] = value.and_then(|json| json.split('"').nth(3)).map(Into::into));
        }
        0
    });
    Some(Box::new((listener.register(), proxy)))
}
