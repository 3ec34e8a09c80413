fn main() {
    outrider_ui::start();
}
